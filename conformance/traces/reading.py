"""Going through a trace, and sorting its transfers into cases, mistakes and the rest."""

import re
from collections.abc import Callable, Iterable
from functools import lru_cache, partial
from pathlib import Path

from cases.case import Transfer
from cases.catalog.entries import ENTRIES, Entry
from cases.usage.call import Call
from cases.usage.conversion import case_for
from cases.usage.misuse import check_call
from conformance.traces import modes, window_systems
from conformance.traces.bindings import HANDLERS, Handler, forget_images
from conformance.traces.dump import Dump, TracedCall
from conformance.traces.summary import Misuse, TraceSummary, Unchecked
from conformance.traces.transfers import TracedTransfer
from reference import InputError
from reference.errors import IllegalCall

_VENDOR = re.compile("(ARB|EXT|OES|KHR|NV|ANGLE|APPLE|IMG)$")
_QUERIES = ("glGetString", "glGetStringi", "glGetIntegerv")
_OTHER_TRANSFERS = re.compile(
    r"gl((Getn?)?(Compressed)?(Multi)?Tex(ture)?(Sub)?Image(\dD)?(Robust)?|Readn?PixelsRobust"
    r"|(Getn?)?(Color(Sub)?Table|(Convolution|Separable)Filter(\dD)?)|Getn?(Histogram|Minmax))"
)

Step = Callable[[TracedCall], None]


def read_trace(path: Path, api: str = "") -> TraceSummary:
    """With `api`, the cases are for that API, whichever the application used."""
    dump = Dump(path)
    summary = summarise(dump, api)
    summary.is_truncated = dump.is_truncated
    return summary


def summarise(calls: Iterable[TracedCall], api: str = "") -> TraceSummary:
    reader = _Reader(api)
    summary = reader.summary
    step_for = lru_cache(maxsize=4096)(reader.step_for)
    for call in calls:
        summary.calls += 1
        if not (step := step_for(call.function)):
            continue
        try:
            step(call)
        except IllegalCall as illegal:
            summary.add_misuse(call.number, Misuse(call.function, illegal.error, illegal.rule, str(illegal)))
        except InputError as error:
            summary.add_unchecked(call.number, Unchecked(call.function, str(error)))
        except (ValueError, IndexError, OverflowError, TypeError):
            summary.add_unchecked(call.number, Unchecked(call.function, "its arguments cannot be read"))
    return summary


class _Reader:
    def __init__(self, api: str) -> None:
        self.summary = TraceSummary()
        self._api = api
        self._window_system = window_systems.WindowSystem()

    def step_for(self, function: str) -> Step | None:
        plain = _VENDOR.sub("", function)
        if function in window_systems.FUNCTIONS:
            return lambda call: self._window_system.follow(call.thread, function, *call.split())
        if plain in _QUERIES:
            return self._query
        if plain in HANDLERS:
            return partial(self._change_state, HANDLERS[plain])
        entry = ENTRIES.get(function.removeprefix("gl"))
        # The commands of EXT_direct_state_access take other arguments than their namesakes.
        if not entry and not (function.endswith("EXT") and "Texture" in function):
            entry = ENTRIES.get(plain.removeprefix("gl"))
        if entry:
            return partial(self._transfer, entry) if entry.family.obeys_modes else None
        return self._other_transfer if _OTHER_TRANSFERS.fullmatch(plain) else None

    def _query(self, call: TracedCall) -> None:
        context = self._window_system.current.get(call.thread)
        if context and call.rest.startswith(("GL_EXTENSIONS", "GL_VERSION", "GL_MAJOR_VERSION")):
            arguments, result = call.split()
            modes.learn(context, arguments[0], result or arguments[-1])

    def _change_state(self, handler: Handler, call: TracedCall) -> None:
        if context := self._window_system.current.get(call.thread):
            arguments, result = call.split()
            if result != "NULL":
                handler(context, arguments)

    def _other_transfer(self, call: TracedCall) -> None:
        self.summary.transfers += 1
        if re.match(r"gl(Compressed)?(Multi)?Tex(ture)?Image", call.function):
            self._change_state(forget_images, call)
        raise InputError("no case has this command")

    def _transfer(self, entry: Entry, traced: TracedCall) -> None:
        context = self._window_system.current.get(traced.thread)
        if context is None or context.api == "gles1":
            self.summary.transfers += 1
            raise InputError("ES 1 is not covered" if context else "its thread has no current context")
        transfer = TracedTransfer(context, entry, traced.split()[0])
        try:
            if transfer.moves_pixels:
                self.summary.transfers += 1
                case = _case(transfer.call(), context.apis, self._api)
                self.summary.add_case(traced.number, traced.function, case)
        except InputError as error:
            if not isinstance(error, IllegalCall):
                transfer.take_effect()
            raise
        transfer.take_effect()


@lru_cache(maxsize=1024)
def _case(call: Call, apis: tuple[str, ...], wanted_api: str) -> Transfer:
    """Mistakes are judged by the last of the APIs, which allows most; the case has the first that will do."""
    check_call(call._replace(api=apis[-1]), other_extensions=True)
    *earlier, last = (wanted_api,) if wanted_api else apis
    for api in earlier:
        try:
            return case_for(call._replace(api=api))
        except InputError:
            continue
    return case_for(call._replace(api=last))
