"""The driver that `check` asks. It starts on the first question, since many mistakes need none."""

import argparse
from collections.abc import Iterable
from typing import Any, Self

from cases.usage.trial import FormatTrial
from conformance.cli.sessions import open_session
from conformance.drivers.context import ContextError
from conformance.engine.session import Session
from conformance.workers.worker import WorkerDied
from reference import InputError, Profile


class AskedDriver:
    """The `DriverAnswers` of a real driver, as a context manager.

    If the driver cannot start, its answers are empty.
    """

    def __init__(self, arguments: argparse.Namespace, apis: Iterable[str]) -> None:
        self._arguments, self._apis = arguments, tuple(apis)
        self._opened: Session | InputError | None = None
        self._answers: dict[tuple[object, ...], Any] = {}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if isinstance(self._opened, Session):
            self._opened.close()

    @property
    def has_started(self) -> bool:
        return isinstance(self._opened, Session)

    def session(self) -> Session:
        """The open session. Raises `InputError` if the driver is not usable."""
        opened = self._open()
        if isinstance(opened, InputError):
            raise opened
        return opened

    def profile(self, api: str) -> Profile | None:
        opened = self._open()
        if isinstance(opened, InputError) or api not in opened.driver.contexts:
            return None
        context = opened.driver.contexts[api]
        return Profile(api, context.version, frozenset(context.extensions))

    def limit(self, api: str, name: str) -> int | None:
        value = self._ask(api, "limit", name)
        # A context that lacks the name leaves a negative number.
        return value if value and value > 0 else None

    def error_for(self, trial: FormatTrial) -> str:
        return self._ask(trial.api, "error_for", trial) or ""

    def _open(self) -> Session | InputError:
        """The session, or the error that opening it gave. It is tried only once."""
        if self._opened is None:
            try:
                self._opened = open_session(self._arguments, self._apis)
            except InputError as error:
                self._opened = error
        return self._opened

    def _ask(self, api: str, method: str, argument: object) -> Any:
        """Call a method of a worker, and remember the answer. None if there is no answer."""
        question = (api, method, argument)
        if question not in self._answers:
            self._answers[question] = self._ask_worker(api, method, argument) if self.profile(api) else None
        return self._answers[question]

    def _ask_worker(self, api: str, method: str, argument: object) -> Any:
        with self.session().pool.lease() as worker:
            try:
                return worker.use(api).call(method, api, argument)
            except (WorkerDied, ContextError):
                # That is no refusal. If the call has a case, running it shows the crash.
                return None
