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


def versions_to_request(profile: Profile) -> list[int]:
    """The profile's own first, for some drivers give exactly what is asked for. 32 means 3.2."""
    own = 10 * profile.version[0] + profile.version[1]
    if profile.api == "gl-compat":
        return [own, _ANY_COMPATIBLE_VERSION]
    return [own, *(one for one in (_ES3_VERSIONS if profile.is_es else _CORE_VERSIONS) if one < own)]


def requirement_checks(cases: list[Case], profile: Profile, tokens: Iterable[str]) -> str:
    """C statements that exit with status 2 unless the context has what the cases and tokens need."""
    modes = (PARAMETERS[name].requires for name in tokens if name in PARAMETERS)
    requirements = [*(one for case in cases for one in _requirements(case)), *modes]
    clauses = dict.fromkeys(clause for one in requirements if profile.has(one) for clause in one.split())
    # What even this offers needs no check.
    oldest = Profile(profile.api, divmod(max(versions_to_request(profile)[-1], 11), 10))
    lines = [
        f'if (!({_condition(clause, profile)})) unsupported("needs {" or ".join(_terms(clause, profile))}");'
        for clause in clauses
        if not oldest.has(clause)
    ]
    for case in cases:
        if isinstance(case, Probe) and case.kind == "absent":
            condition = _condition(PARAMETERS[case.parameter].requires, profile)
            lines += [f'if ({condition}) unsupported("needs a context without {case.parameter}");'] * bool(
                condition
            )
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
    return [term for term in clause.split("|") if "_" in term or re.fullmatch(rf"{family}\d\.\d", term)]


def _condition(clause: str, profile: Profile) -> str:
    return " || ".join(
        f'has_extension("GL_{term}")' if "_" in term else f"version >= {term[2]}{term[4]}"
        for term in _terms(clause, profile)
    )
