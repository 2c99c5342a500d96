"""APIs, and what a context of a given version offers."""

import re
from dataclasses import dataclass, field

from reference.errors import choose

APIS = ("gl-compat", "gl-core", "gles2", "gles3")

_VERSION_TERM = re.compile(r"(gl|es)(\d)\.(\d)")


@dataclass(frozen=True)
class Profile:
    """An API at the version, and with the extensions, that a context reports."""

    api: str
    version: tuple[int, int]
    extensions: frozenset[str] = frozenset()
    _answers: dict[str, str] = field(default_factory=dict, init=False, compare=False, repr=False)
    """The results of `lacks`, by requirement."""

    def __post_init__(self) -> None:
        # Callers may spell the API in any letter case, and extensions with or without GL_.
        object.__setattr__(self, "api", choose("API", self.api, APIS))
        names = frozenset(name.removeprefix("GL_") for name in self.extensions)
        object.__setattr__(self, "extensions", names)

    @property
    def is_es(self) -> bool:
        return self.api.startswith("gles")

    def has(self, requirement: str) -> bool:
        """Whether a requirement such as "compat gl3.0|ARB_texture_rg" holds.

        A space means "and", a bar "or". A term is an extension, a least version ("gl4.5",
        "es3.0"), or one of "gl", "es" and "compat".
        """
        return not self.lacks(requirement)

    def lacks(self, requirement: str) -> str:
        """The first clause of the requirement that does not hold, or an empty string."""
        if requirement not in self._answers:
            self._answers[requirement] = self._first_unmet(requirement)
        return self._answers[requirement]

    def _first_unmet(self, requirement: str) -> str:
        clauses = requirement.split()
        if len(clauses) != 1:
            # Requirements share their clauses, so each clause is remembered too.
            return next(filter(self.lacks, clauses), "")
        is_met = any(self._has_term(term) for term in clauses[0].split("|"))
        return "" if is_met else clauses[0]

    def _has_term(self, term: str) -> bool:
        family = "es" if self.is_es else "gl"
        if match := _VERSION_TERM.fullmatch(term):
            return match[1] == family and self.version >= (int(match[2]), int(match[3]))
        if term == "compat":
            return self.api == "gl-compat"
        return term == family or term in self.extensions
