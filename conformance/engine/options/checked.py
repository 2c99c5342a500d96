"""What a user asked for, checked. Both fronts build their runs from this."""

import os
from argparse import Namespace
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from cases.case import Case
from cases.ids import parse_case
from cases.plan import LEVELS, Plan
from cases.plan.patterns import check_expression
from reference import APIS, InputError, choose
from reference.errors import nearest
from reports.inputs.caselists import read_caselists
from reports.inputs.expectations import Expectations

DEFAULT_TIMEOUT = 10.0
_MOST_DEFAULT_JOBS = 8


@dataclass(frozen=True)
class Options:
    """What to run, how to run it, and what to expect."""

    plan: Plan
    expectations: Expectations = field(default_factory=Expectations)
    jobs: int | None = 1
    """None for as many as suit the driver's machine."""
    timeout: float = DEFAULT_TIMEOUT
    strict: bool = False
    renderer_check: str = ""
    triage: bool = True
    after: tuple[Case, ...] = ()
    """Run, unjudged, before the cases of each batch of their API."""

    def __post_init__(self) -> None:
        if self.jobs is not None and self.jobs < 1:
            raise InputError(f"--jobs is at least 1, not {self.jobs}")
        if not 0 < self.timeout < float("inf"):
            raise InputError(f"the timeout is a number of seconds above 0, not {self.timeout}")
        _check_expression("--renderer-check", self.renderer_check)


def make_options(arguments: Namespace, expectations: Expectations, plan: Plan | None = None) -> Options:
    """Check the parsed options of `pixelstore run`. Pass their `plan` if it is already made."""
    return Options(
        plan=plan or plan_from(arguments),
        expectations=expectations,
        jobs=arguments.jobs,
        timeout=DEFAULT_TIMEOUT if arguments.timeout is None else arguments.timeout,
        strict=arguments.strict,
        renderer_check=arguments.renderer_check,
        triage=not arguments.no_triage,
        after=tuple(map(parse_case, arguments.after)),
    )


def default_jobs() -> int:
    """One job for each core that this process may use, up to a limit."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, _MOST_DEFAULT_JOBS)


def plan_from(arguments: Namespace) -> Plan:
    """The plan that --level, --api, --case, --caselist, the filters and the shard select."""
    fraction, fraction_start = arguments.fraction, arguments.fraction_start
    if not 1 <= fraction_start <= fraction:
        raise InputError(
            f"there is no shard {fraction_start} of {fraction}: --fraction-start counts from 1 to --fraction"
        )
    plan = make_plan(
        level=arguments.level,
        apis=arguments.api,
        case_ids=arguments.case,
        include=arguments.include_tests,
        caselists=arguments.caselist,
    )
    exclude = _filter("--exclude-tests", arguments.exclude_tests)
    plan = replace(plan, exclude=exclude, fraction=fraction, fraction_start=fraction_start)
    if not plan.suites():
        raise nothing_selected(plan, plan.apis)
    return plan


def make_plan(
    level: str = "quick",
    apis: Iterable[str] = (),
    case_ids: Iterable[str] = (),
    include: Iterable[str] | str = (),
    caselists: Sequence[Path] = (),
) -> Plan:
    """An unsharded plan from what a user typed. No API means all, and named cases replace the level."""
    level = choose("level", level, LEVELS)
    wanted_apis = {choose("API", api, APIS) for api in apis} or set(APIS)
    include = _filter("--include-tests", include)
    given = sorted({parse_case(case_id).id for case_id in case_ids} | read_caselists(caselists))
    if caselists and not given:
        raise InputError(f"no case selected: there is no id in {' or '.join(map(str, caselists))}")
    ids = tuple(case_id for case_id in given if _api_of(case_id) in wanted_apis)
    if given and not ids:
        raise InputError(f"no case selected: --api leaves out {_api_of(given[0])}, the API of {given[0]}")
    if ids:
        wanted_apis = set(map(_api_of, ids))
    return Plan(level, apis=tuple(api for api in APIS if api in wanted_apis), case_ids=ids, include=include)


def _api_of(case_id: str) -> str:
    return case_id.partition(".")[0]


def _filter(option: str, sources: Iterable[str] | str) -> str:
    """The distinct regular expressions of an option, checked, one a line."""
    lines = (sources if isinstance(sources, str) else "\n".join(sources)).splitlines()
    for line in lines:
        _check_expression(option, line)
    return "\n".join(dict.fromkeys(filter(None, lines)))


def is_empty_shard(plan: Plan) -> bool:
    """Whether a plan that gave no case is a shard whose fellows have some. That is no mistake."""
    return plan.fraction > 1 and _has_a_case(replace(plan, fraction=1, fraction_start=1))


def _has_a_case(plan: Plan) -> bool:
    return any(plan.ids(batch) for batch in plan.batches())


def nothing_selected(plan: Plan, offered: Iterable[str]) -> InputError:
    """The error that says why a plan has no case. `offered` are those of its APIs that the driver has."""
    available = replace(plan, apis=tuple(offered))
    if not available.suites() and (lacking := dict.fromkeys(suite.api for suite in plan.suites())):
        return InputError(f"no case selected: the driver does not offer {' or '.join(lacking)}")
    if plan.exclude and _has_a_case(replace(available, exclude="")):
        return InputError(f"no case selected: --exclude-tests {_quoted(plan.exclude)} leaves none")
    suites = replace(available, include="").suites()
    meant = nearest(
        plan.include.lstrip("^").replace("\\", ""),
        (name for suite in suites for name in (suite.entry, suite.suite)),
    )
    hint = f"; the nearest valid choice is {meant}" if meant else ""
    among = "named case" if plan.case_ids else "id"
    return InputError(f"no case selected: no {among} matches --include-tests {_quoted(plan.include)}{hint}")


def _quoted(expressions: str) -> str:
    return " or ".join(f"'{line}'" for line in expressions.splitlines())


def _check_expression(option: str, source: str) -> None:
    try:
        check_expression(source)
    except InputError as error:
        raise InputError(f"{option} {error}") from None
