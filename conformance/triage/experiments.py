"""How triage sees a driver."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any, Protocol

from cases.analysis.hypotheses import Trial
from cases.analysis.relatives import Relatives, memberships
from cases.case import Case, Transfer
from cases.scripts.obligations import twin
from conformance.outcomes import HELD_BACK, Explanation
from conformance.verdict import Verdict
from reports.records import Status


class Driver(Protocol):
    def run(self, trials: Sequence[Trial]) -> list[Verdict]:
        """The verdict of each. A crash or a hang is a verdict too."""

    def replay(self, cases: Sequence[Case]) -> list[Verdict]:
        """The same, but in this order, and with nothing before them or left over afterwards."""

    def explain(self, case: Case, after: Sequence[Case] = (), afresh: bool = True) -> Explanation:
        """The verdict of one case, with its diff. `afresh` means that only `after` has run before it."""


class InParallel(Protocol):
    def __call__(self, doing: str, function: Callable[[Driver, Any], Any], items: Sequence[Any]) -> list[Any]:
        """Apply a function to each item, on some driver. The results are in the order of the items."""


class Experiments:
    """Verdicts, each asked for once. A case that the run held back is not run here either."""

    def __init__(self, driver: Driver, held: Sequence[Relatives]) -> None:
        self.driver, self._held = driver, held
        self.known: dict[Trial, Verdict] = {}

    def verdicts(self, trials: Iterable[Trial]) -> list[Verdict]:
        trials = list(trials)
        new = [trial for trial in dict.fromkeys(trials) if trial not in self.known]
        # A hypothesis is only ever tried on a case that has run without harm.
        held = [at for at in memberships([trial.case for trial in new], self._held) if not new[at].hypothesis]
        self.known |= {new[position]: HELD_BACK for position in held}
        if new := [trial for position, trial in enumerate(new) if position not in held]:
            self.known.update(zip(new, self.driver.run(new), strict=True))
        return [self.known[trial] for trial in trials]

    def verdict(self, case: Case) -> Verdict:
        return self.verdicts([Trial(case)])[0]

    def fitting(self, case: Transfer, hypotheses: list[str]) -> list[str]:
        """Those under which the driver's bytes are right."""
        verdicts = self.verdicts(Trial(roomy(case), one) for one in hypotheses)
        return [
            one for one, verdict in zip(hypotheses, verdicts, strict=True) if verdict.status is Status.PASS
        ]


def roomy(case: Transfer) -> Transfer:
    """The twin whose memory has room for a wrong layout."""
    while first := twin(case):
        case = first
    return case
