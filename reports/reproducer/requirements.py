"""What a reproducer asks of a context, and checks before it runs."""

import re
from collections.abc import Iterable, Iterator

from cases.case import Case, Probe
from cases.rules.states_and_sequences import circumstances_requirement
from cases.rules.transfers import subject_requirement
from cases.scripts.state_tests import probe_requirement
from reference import PARAMETERS, Profile

_CORE_VERSIONS = (46, 45, 44, 43, 42, 41, 40, 33, 32)
_ES3_VERSIONS = (32, 31, 30)
# A request for 1.0 gives the newest compatibility context everywhere.
_ANY_COMPATIBLE_VERSION = 10
_OLDEST_VERSION = 11


def versions_to_request(profile: Profile) -> list[int]:
    """The versions to try in turn, with 32 for 3.2.

    The profile's own comes first, since some drivers give exactly what is asked for.
    """
    major, minor = profile.version
    own = 10 * major + minor
    if profile.api == "gl-compat":
        return [own, _ANY_COMPATIBLE_VERSION]
    others = _ES3_VERSIONS if profile.is_es else _CORE_VERSIONS
    return [own, *(one for one in others if one < own)]


def requirement_checks(cases: list[Case], profile: Profile, tokens: Iterable[str]) -> str:
    """C statements that exit with status 2 unless the context has what the cases and tokens need."""
    requirements = [one for case in cases for one in _requirements(case)]
    requirements += [PARAMETERS[name].requires for name in tokens if name in PARAMETERS]
    met = [one for one in requirements if profile.has(one)]
    clauses = dict.fromkeys(clause for one in met for clause in one.split())
    oldest_version = max(versions_to_request(profile)[-1], _OLDEST_VERSION)
    oldest = Profile(profile.api, divmod(oldest_version, 10))
    lines = []
    for clause in clauses:
        # What even the oldest context offers needs no check.
        if not oldest.has(clause):
            needed = " or ".join(_terms(clause, profile))
            lines.append(f'if (!({_condition(clause, profile)})) unsupported("needs {needed}");')
    for case in cases:
        if isinstance(case, Probe) and case.kind == "absent":
            condition = _condition(PARAMETERS[case.parameter].requires, profile)
            if condition:
                lines.append(f'if ({condition}) unsupported("needs a context without {case.parameter}");')
    return "".join(f"    {line}\n" for line in lines)


def _requirements(case: Case) -> Iterator[str]:
    if isinstance(case, Probe):
        yield probe_requirement(case)
    else:
        yield subject_requirement(case.subject)
        yield circumstances_requirement(case)
        yield case.memory.needs.on(case.api) or ""


def _terms(clause: str, profile: Profile) -> list[str]:
    """The extensions, and the versions of this API, of which any one meets the clause."""
    family = "es" if profile.is_es else "gl"
    version = re.compile(rf"{family}\d\.\d")
    return [term for term in clause.split("|") if _is_extension(term) or version.fullmatch(term)]


def _is_extension(term: str) -> bool:
    return "_" in term


def _condition(clause: str, profile: Profile) -> str:
    """A C expression that is true if the context meets the clause."""
    tests = []
    for term in _terms(clause, profile):
        if _is_extension(term):
            tests.append(f'has_extension("GL_{term}")')
        else:
            digits = re.sub(r"\D", "", term)
            tests.append(f"version >= {digits}")
    return " || ".join(tests)
