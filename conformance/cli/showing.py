"""Carrying out `pixelstore show`."""

import argparse
import re

from cases.case import Case, Probe
from cases.ids import parse_case
from cases.layouts import transfer_layout
from cases.plan import Plan
from cases.plan.levels import GUARANTEES
from cases.rules.requirements import transfer_requirement
from cases.scripts.obligations import refusal, rule_for_pixels
from cases.scripts.state_tests import StateScript, probe_requirement
from conformance.cli.options import DRIVER_OPTIONS
from reference import InputError, Profile
from reports.records import ContextInfo, DriverInfo, Status
from reports.reproducer import c_source
from reports.reproducer.symbols import Declarations
from reports.writers.calls import all_calls, profile_of

_EXTENSION = re.compile(r"\b[A-Z]+_\w+")
_DESKTOP_VERSIONS = ((3, 3), *((4, minor) for minor in range(7)))
_VERSIONS = {"gles2": ((2, 0),), "gles3": ((3, 0), (3, 1), (3, 2))}


def show(arguments: argparse.Namespace) -> str:
    case = parse_case(arguments.id)
    has_driver = any(getattr(arguments, flag.removeprefix("--").replace("-", "_")) for flag in DRIVER_OPTIONS)
    driver = _real_driver(arguments, case) if has_driver else _least_driver(case)
    profile = profile_of(driver, case.api)
    if lacking := profile.lacks(_requirement(case)):
        raise InputError(f"{case.id} needs {lacking.replace('|', ' or ')}")
    if arguments.c:
        return c_source([case], driver, case.id, _rule(case, profile), Status.FAIL)
    heading = [
        f"// {case.id}",
        f"// for {driver.contexts[case.api].version_string}",
        f"// {_reason_for_planning(case, arguments.highest_level)}",
    ]
    return "\n".join([*heading, *all_calls(case, profile)])


def _requirement(case: Case) -> str:
    return probe_requirement(case) if isinstance(case, Probe) else transfer_requirement(case)


def _reason_for_planning(case: Case, highest_level: str) -> str:
    """The lowest level that has the case, and the guarantee that it serves there."""
    for level in GUARANTEES:
        if words := Plan(level).guarantee_of(case):
            return f"in {level}, so that {words}"
        if level == highest_level:
            break
    return f"not in {highest_level}"


def _rule(case: Case, profile: Profile) -> str:
    """The rule that the C program cites if the case fails."""
    if isinstance(case, Probe):
        return StateScript(case, profile, Declarations()).rule
    if refused := refusal(case):
        return refused.rule
    return rule_for_pixels(case, transfer_layout(case.subject, case.store), did_nothing=False)


def _least_driver(case: Case) -> DriverInfo:
    """An imaginary driver of the oldest usual version that can run the case.

    Calls that are written for it work on the most drivers. What no version has comes from extensions.
    """
    clauses = _requirement(case).split()

    def lacking(version: tuple[int, int]) -> list[str]:
        return [clause for clause in clauses if not Profile(case.api, version).has(clause)]

    version = min(_VERSIONS.get(case.api, _DESKTOP_VERSIONS), key=lambda one: len(lacking(one)))
    first_extensions = (_EXTENSION.search(clause) for clause in lacking(version))
    extensions = sorted({match[0] for match in first_extensions if match})
    words = " and ".join([f"{case.api} {version[0]}.{version[1]}", *extensions])
    contexts = {case.api: ContextInfo(words, version, extensions)}
    return DriverInfo(name="none", route="", vendor="", renderer="", software=False, contexts=contexts)


def _real_driver(arguments: argparse.Namespace, case: Case) -> DriverInfo:
    from conformance.cli.sessions import open_session

    with open_session(arguments, [case.api]) as session:
        return session.driver
