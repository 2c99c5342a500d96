"""Running planned cases, and the real triage, on llvmpipe with faults switched on and off."""

from itertools import islice
from typing import NamedTuple

from cases.plan import Plan
from conformance.drivers.catalog import DRIVERS
from conformance.engine.discovery.probing import discover
from conformance.engine.options.checked import Options
from conformance.engine.session import Session
from conformance.judging.messages import Request
from conformance.verdict import PASS
from conformance.workers.launching import make_launcher
from conformance.workers.worker import Limits, Worker, WorkerDied
from reference import APIS
from reports.records import FAILURES, Status
from tests.engine.running import all_stages
from tests.faults.layer import Switch
from tests.faults.planned import in_scope

NOT_HUGE = r"(?!.*(rowlen|imgheight)\d{5})"
"""Leaves out the few cases with huge strides, which take longer than all the others."""

_LLVMPIPE = DRIVERS["llvmpipe"]
_LIMITS = Limits(10)
_SUSPECT = FAILURES | {Status.FLAKE}
_FIRST_CHUNK, _LARGEST_CHUNK = 2, 128


class Run(NamedTuple):
    findings: dict
    """By name."""
    rows: dict
    """By case id, for the cases that did not pass."""


class _Lent(NamedTuple):
    """A launcher that outlives the session that uses it."""

    launch: object
    close: object = lambda: None


class Bench:
    def __init__(self, folder):
        self.switch = Switch(folder / "switch")
        self._launcher = make_launcher(_LLVMPIPE.environment() | self.switch.environment())
        driver, self._worker = discover(_LLVMPIPE, APIS, self._launcher, _LIMITS)
        self._clean_worker = Worker(self._launcher, driver.route, _LIMITS)
        self._session = Session(_LLVMPIPE, Options(Plan(), strict=True), _Lent(self._launcher.launch))
        self._failing_clean = set()
        self._hanging_subjects = set()
        self._witnesses = {}

    def close(self):
        self._worker.stop()
        self._clean_worker.stop()
        self._session.close()
        self._launcher.close()

    def witness(self, fault):
        """The first case of `quick` that passes on the clean driver and fails under the fault, or None."""
        if fault.name not in self._witnesses:
            self._witnesses[fault.name] = self.first_broken(fault, in_scope(fault))
        return self._witnesses[fault.name]

    def first_broken(self, fault, ids):
        ids, size = filter(self._may_pass, ids), _FIRST_CHUNK
        while chunk := list(islice(ids, size)):
            for api in dict.fromkeys(map(_api, chunk)):
                for suspect in self._failures(fault, [one for one in chunk if _api(one) == api]):
                    if self._is_to_blame(fault, suspect):
                        return suspect
            size = min(2 * size, _LARGEST_CHUNK)
        return None

    def _may_pass(self, case_id):
        return case_id not in self._failing_clean and _subject(case_id) not in self._hanging_subjects

    def _failures(self, fault, ids):
        while ids := list(filter(self._may_pass, ids)):
            self.switch.select(fault)
            try:
                verdicts = (
                    self._worker.use(_api(ids[0])).call("run", Request(ids, checks_context=False)).verdicts
                )
            except WorkerDied as death:
                suspect = death.case_id if death.case_id in ids else ids[0]
                yield suspect
                ids.remove(suspect)
            else:
                yield from (ids[at] for at in sorted(verdicts) if verdicts[at].status in _SUSPECT)
                return

    def _is_to_blame(self, fault, case_id):
        """The verdict must follow the switch, in a process that has shown itself to be sound."""
        if not self.passes_clean(case_id):
            return False
        if self._status(self._worker, case_id) is not Status.PASS:
            # The fault, or a real bug, has left something behind.
            self._worker.stop()
        return self._status(self._worker, case_id, fault) in FAILURES

    def passes_clean(self, case_id):
        if case_id in self._failing_clean:
            return False
        status = self._status(self._clean_worker, case_id)
        if status is not Status.PASS:
            self._failing_clean.add(case_id)
        if status is Status.TIMEOUT:
            self._hanging_subjects.add(_subject(case_id))
        return status is Status.PASS

    def status(self, case_id, *faults):
        """In the worker that ran the last case."""
        return self._status(self._worker, case_id, *faults)

    def verdicts(self, request, *faults, afresh=False):
        """By case id. Raises WorkerDied."""
        self.switch.select(*faults)
        if afresh:
            self._worker.stop()
        worker = self._worker.use(_api(request.ids[0]))
        found = worker.call("run", request._replace(checks_context=False)).verdicts
        return {case_id: found.get(position, PASS) for position, case_id in enumerate(request.ids)}

    def _status(self, worker, case_id, *faults):
        self.switch.select(*faults)
        try:
            request = Request([case_id], checks_context=False)
            return worker.use(_api(case_id)).call("run", request).verdicts.get(0, PASS).status
        except WorkerDied as death:
            return death.verdict.status

    def findings(self, fault):
        """What a session that knows nothing yet makes of the fault's witness."""
        plan = Plan(case_ids=(self.witness(fault),))
        self._session.start_from(holds=())
        self.switch.select(fault)
        return all_stages(self._session, plan)[0].findings

    def run(self, selection, *faults, strict=True, **options):
        """A whole session on one case, or on the part of `quick` that matches ^API\\.EXPRESSION."""
        self.switch.select(*faults)
        if selection.startswith("^"):
            plan = Plan(apis=(selection[1:].partition("\\")[0],), include=selection + NOT_HUGE)
        else:
            plan = Plan(apis=(_api(selection),), case_ids=(selection,))
        options = Options(plan, strict=strict, **options)
        with Session(_LLVMPIPE, options, _Lent(self._launcher.launch)) as session:
            result, batches = all_stages(session)
        rows = {batch.ids[at]: row for batch in batches for at, row in batch.rows.items()}
        return Run({finding.name: finding for finding in result.findings}, rows)


def _api(case_id):
    return case_id.partition(".")[0]


def _subject(case_id):
    return tuple(case_id.split(".")[:6])
