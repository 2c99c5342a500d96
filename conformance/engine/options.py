"""What a user asked for, checked. Both fronts build their runs from this."""

import os
import re
from argparse import Namespace
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from difflib import get_close_matches

from cases.case import Case
from cases.ids import parse_case
from cases.plan import LEVELS, Plan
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
    triage: bool = True
    after: tuple[Case, ...] = ()
    """Run, unjudged, before the cases of each batch of their API."""

    def __post_init__(self) -> None:
        if self.jobs < 1:
            raise InputError(f"--jobs is at least 1, not {self.jobs}")
        if not 0 < self.timeout < float("inf"):
            raise InputError(f"the timeout is a number of seconds above 0, not {self.timeout}")
        _check_expression("--renderer-check", self.renderer_check)


def make_options(arguments: Namespace, expectations: Expectations) -> Options:
    """From arguments named as the options of `pixelstore run`."""
    plan = make_plan(
        arguments.level,
        arguments.api,
        arguments.case,
        arguments.include_tests,
        arguments.fraction,
        arguments.fraction_start,
    )
    if not plan.suites():
        raise nothing_selected(plan, plan.apis)
    jobs = default_jobs() if arguments.jobs is None else arguments.jobs
    timeout = DEFAULT_TIMEOUT if arguments.timeout is None else arguments.timeout
    after = tuple(map(parse_case, arguments.after))
    return Options(
        plan,
        expectations,
        jobs,
        timeout,
        arguments.strict,
        arguments.renderer_check,
        not arguments.no_triage,
        after,
    )


def default_jobs() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, _MOST_DEFAULT_JOBS)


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


def is_empty_shard(plan: Plan) -> bool:
    """For a plan that gave no case: whether other shards have some, which makes it no mistake."""
    whole = replace(plan, fraction=1, fraction_start=1)
    return plan.fraction > 1 and any(whole.cases(batch) for batch in whole.batches())


def nothing_selected(plan: Plan, offered: Iterable[str]) -> InputError:
    """`offered` are those of the plan's APIs that the driver has."""
    available = replace(plan, apis=tuple(offered))
    if not available.suites() and (lacking := dict.fromkeys(suite.api for suite in plan.suites())):
        return InputError(f"no case selected: the driver does not offer {' or '.join(lacking)}")
    words = plan.include.lstrip("^").replace("\\", "")
    suites = replace(available, include="").suites()
    names = [*plan.case_ids] or [name for suite in suites for name in (suite.entry, suite.suite)]
    (nearest,) = get_close_matches(words, names, 1, 0)
    return InputError(
        f"no case selected: no id matches --include-tests '{plan.include}'; "
        f"the nearest valid choice is {nearest}"
    )


def _check_expression(option: str, source: str) -> None:
    try:
        re.compile(source)
    except (re.error, OverflowError, RecursionError) as error:
        raise InputError(f"{option} {source!r} is not a regular expression: {error}") from None
