"""What a user asked for, checked. Both fronts build their runs from this."""

import os
import re
from collections.abc import Iterable
from dataclasses import dataclass, field

from cases.ids import parse_case
from cases.plan import LEVELS, Plan
from conformance.contexts.catalog import DRIVERS, Driver
from reference import APIS, InputError, choose
from reports.expectations import Expectations

DEFAULT_TIMEOUT = 10.0
_MOST_DEFAULT_JOBS = 8


@dataclass(frozen=True)
class Options:
    plan: Plan
    expectations: Expectations = field(default_factory=Expectations)
    jobs: int = 1
    timeout: float = DEFAULT_TIMEOUT
    strict: bool = False
    renderer_check: str = ""

    def __post_init__(self) -> None:
        if self.jobs < 1:
            raise InputError(f"--jobs is at least 1, not {self.jobs}")
        if not 0 < self.timeout < float("inf"):
            raise InputError(f"--timeout is a number of seconds above 0, not {self.timeout}")
        _check_expression("--renderer-check", self.renderer_check)


def default_jobs() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, _MOST_DEFAULT_JOBS)


def choose_drivers(names: Iterable[str]) -> list[Driver]:
    return [DRIVERS[name] for name in dict.fromkeys(choose("driver", name, DRIVERS) for name in names)] or [
        DRIVERS["default"]
    ]


def make_plan(
    level: str = "quick",
    apis: Iterable[str] = (),
    case_ids: Iterable[str] = (),
    include: str = "",
    fraction: int = 1,
    fraction_start: int = 1,
) -> Plan:
    named = {choose("API", api, APIS) for api in apis} or set(APIS)
    cases = [parse_case(case_id) for case_id in case_ids]
    if cases:
        if not named & {case.api for case in cases}:
            raise InputError(f"no case selected: --api leaves out {cases[0].api}, the API of {cases[0].id}")
        named &= {case.api for case in cases}
    if fraction < 1 or not 1 <= fraction_start <= fraction:
        raise InputError(
            f"there is no shard {fraction_start} of {fraction}: --fraction-start counts from 1 to --fraction"
        )
    _check_expression("--include-tests", include)
    chosen = tuple(api for api in APIS if api in named)
    ids = tuple(sorted({case.id for case in cases if case.api in named}))
    return Plan(choose("level", level, LEVELS), chosen, ids, include, fraction, fraction_start)


def _check_expression(option: str, source: str) -> None:
    try:
        re.compile(source)
    except (re.error, OverflowError, RecursionError) as error:
        raise InputError(f"{option} {source!r} is not a regular expression: {error}") from None
