"""Running small selections on real drivers."""

from conformance.drivers.catalog import DRIVERS
from conformance.engine.options.checked import Options, make_plan
from conformance.engine.session import Session
from conformance.workers.launching import make_launcher
from tests.support import require_driver


def all_stages(session, plan=None):
    raw = list(session.run((plan or session.plan).batches(), plan))
    triage, report = session.triage(lambda: raw), session.report()
    batches = [report.add(one, triage) for one in raw]
    return report.result, batches


def run(driver, *, cases=(), include="", apis=(), strict=True, **variables):
    """The result, and the status of each case. `variables` are added to the workers' environment."""
    plan = make_plan(apis=apis, case_ids=cases, include=include)
    return run_with(driver, Options(plan, strict=strict), **variables)


def run_with(driver, options, **variables):
    require_driver(driver)
    launcher = make_launcher({**DRIVERS[driver].environment(), **variables})
    statuses = {}
    with Session(DRIVERS[driver], options, launcher) as session:
        result, batches = all_stages(session)
        for batch in batches:
            statuses |= dict.fromkeys(batch.ids, "Pass")
            statuses |= {batch.ids[position]: row.status for position, row in batch.rows.items()}
        return result, statuses
