"""Going through a trace, and sorting its transfers into cases, mistakes, warnings and the rest."""

import re
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import lru_cache, partial
from pathlib import Path

from cases.case import Transfer
from cases.catalog.entries import ENTRIES, Entry
from cases.usage.call import ApplicationCall
from cases.usage.conversion import case_for
from cases.usage.driver_checks import DriverAnswers, NoDriver, Queried, check_on_driver
from cases.usage.misuse import check_call
from cases.usage.suspicions import LENGTH_IN_BYTES, Suspicion, suspicions
from conformance.traces import bindings, queries, storage, textures, window_systems
from conformance.traces.dump import Dump, TracedCall, without_vendor
from conformance.traces.ending import TracedCrash, crash_before_upload, crash_in_transfer, is_unfinished
from conformance.traces.objects import Image, TracedContext
from conformance.traces.summary import MOST_CASES, Misuse, Origin, Suspect, TraceSummary, Unchecked
from conformance.traces.transfers import TracedTransfer
from reference import PARAMETERS, InputError
from reference.errors import IllegalCall

_STORAGE = re.compile(r"glTex(?:ture)?Storage(?:Mem)?(\d)D")
_OTHER_TRANSFERS = re.compile(
    r"gl((Getn?)?(Compressed)?(Multi)?Tex(ture)?(Sub)?Image(\dD)?(Robust)?|Readn?PixelsRobust"
    r"|(Getn?)?(Color(Sub)?Table|(Convolution|Separable)Filter(\dD)?)|Getn?(Histogram|Minmax))"
)
_OTHER_DEFINITIONS = re.compile(r"gl(Compressed)?(Multi)?Tex(ture)?Image")

Follower = Callable[[TracedCall], None]
"""What the reader does with every call of one function."""


def read_trace(path: Path, api: str = "", driver: DriverAnswers | None = None) -> TraceSummary:
    """Read a trace file, and judge its transfers.

    The cases are for `api` if it is given, and otherwise for the application's own. Without a `driver`, what
    depends on one is not judged.
    """
    dump, reader = Dump(path), _Reader(api, driver or NoDriver())
    reader.read_all(dump)
    reader.summary.is_truncated = dump.is_truncated
    reader.summary.is_unfinished = is_unfinished(path)
    return reader.finish()


def summarise(
    calls: Iterable[TracedCall], api: str = "", driver: DriverAnswers | None = None
) -> TraceSummary:
    """Judge calls that are already at hand, as `read_trace` does for a file."""
    reader = _Reader(api, driver or NoDriver())
    reader.read_all(calls)
    return reader.finish()


def _entry_of(function: str) -> Entry | None:
    if entry := ENTRIES.get(function.removeprefix("gl")):
        return entry
    # The commands of EXT_direct_state_access take other arguments than their namesakes.
    if function.endswith("EXT") and "Texture" in function:
        return None
    return ENTRIES.get(without_vendor(function).removeprefix("gl"))


class _Reader:
    """Follows the calls of one trace in order, and fills in its summary."""

    def __init__(self, api: str, driver: DriverAnswers) -> None:
        self.summary = TraceSummary()
        self._api, self._driver = api, driver
        self._window_system = window_systems.WindowSystem(holds_to_es2=api == "gles2")
        self._lengths_in_pixels: set[int] = set()
        """The row lengths that were used with SKIP_PIXELS, and so are the widths of larger images."""
        self._last: TracedCall | None = None
        self._follower_for = lru_cache(maxsize=4096)(self._find_follower)
        self._checked_case = lru_cache(maxsize=1024)(self._check)

    def read_all(self, calls: Iterable[TracedCall]) -> None:
        for call in calls:
            self.summary.calls += 1
            # A loader may look a function up just before its first use.
            if "GetProcAddress" not in call.function:
                self._last = call
            if follower := self._follower_for(call.function):
                self._follow(follower, call)

    def _follow(self, follower: Follower, call: TracedCall) -> None:
        try:
            follower(call)
        except IllegalCall as illegal:
            self._add_misuse(call, illegal)
        except InputError as error:
            self.summary.add_unchecked(call.number, Unchecked(call.function, str(error)))
        except (ValueError, IndexError, OverflowError, TypeError):
            self.summary.add_unchecked(call.number, Unchecked(call.function, "its arguments cannot be read"))

    def finish(self) -> TraceSummary:
        """Complete the summary with what only the whole trace shows."""
        summary = self.summary
        summary.lacks_contexts = summary.transfers > 0 and not self._window_system.has_made_current
        summary.suspects = {
            suspect: where
            for suspect, where in summary.suspects.items()
            if suspect.row_length not in self._lengths_in_pixels
        }
        if self._last and (context := self._context_of(self._last)):
            self._note_crash(self._last, context)
        return summary

    def _note_crash(self, last: TracedCall, context: TracedContext) -> None:
        entry = _entry_of(last.function)
        if entry and entry.family.obeys_modes and last.is_incomplete:
            crash: TracedCrash | None = crash_in_transfer(last, context, entry.family.direction)
        else:
            crash = crash_before_upload(last, context, unfinished=self.summary.is_unfinished)
        if crash is None:
            return
        self.summary.crash = crash.message
        if crash.cure:
            suspect = Suspect(last.function, "crash", crash.message, crash.cure)
            self.summary.add_suspect(last.number, suspect, crash.origin)

    def _find_follower(self, function: str) -> Follower | None:
        plain = without_vendor(function)
        if function in window_systems.FUNCTIONS:
            return self._follow_window_system
        if plain in queries.FUNCTIONS:
            return self._query
        if handler := bindings.handler_for(function):
            return partial(self._change_state, handler)
        if match := _STORAGE.fullmatch(plain):
            allocate = partial(storage.allocate, dimensions=int(match[1]), driver=self._driver)
            return partial(self._change_state, allocate)
        if entry := _entry_of(function):
            return partial(self._transfer, entry) if entry.family.obeys_modes else None
        if _OTHER_TRANSFERS.fullmatch(plain):
            return self._other_transfer
        if bindings.may_give_images(function):
            return partial(self._change_state, bindings.note_unseen_images)
        return None

    def _context_of(self, call: TracedCall) -> TracedContext | None:
        context = self._window_system.current.get(call.thread)
        if context:
            context.call_number = call.number
        return context

    def _follow_window_system(self, call: TracedCall) -> None:
        self._window_system.follow(call.thread, call.function, *call.split())

    def _query(self, call: TracedCall) -> None:
        context = self._context_of(call)
        if context and call.rest.startswith(queries.NAMES):
            arguments, result = call.split()
            queries.learn(context, arguments[0], result or arguments[-1])

    def _change_state(self, handler: bindings.Handler, call: TracedCall) -> None:
        if context := self._context_of(call):
            arguments, result = call.split()
            if result != "NULL":
                handler(context, arguments)

    def _other_transfer(self, call: TracedCall) -> None:
        """Count a transfer by a command that the catalog lacks, and list it as not checked."""
        self.summary.transfers += 1
        if _OTHER_DEFINITIONS.match(call.function):
            self._change_state(textures.forget_images, call)
        raise InputError("no case has this command")

    def _transfer(self, entry: Entry, traced: TracedCall) -> None:
        context = self._context_of(traced)
        if context is None or context.api == "gles1":
            self.summary.transfers += 1
            raise InputError("ES 1 is not covered" if context else "its thread has no current context")
        arguments, _ = traced.split()
        transfer = TracedTransfer(context, entry, arguments)
        if transfer.moves_pixels:
            self.summary.transfers += 1
        try:
            self._judge(traced, transfer, context)
        except IllegalCall as illegal:
            self._add_misuse(traced, illegal, _origin(illegal.state, context, transfer.image))
            return
        except InputError as error:
            # An allocation that cannot be judged is no transfer that was left out.
            if transfer.moves_pixels:
                self.summary.add_unchecked(traced.number, Unchecked(traced.function, str(error)))
        transfer.take_effect()

    def _judge(self, traced: TracedCall, transfer: TracedTransfer, context: TracedContext) -> None:
        """Record the warnings and the case of a transfer. Raises `IllegalCall` for a mistake."""
        call = transfer.call()
        apis = (self._api,) if self._api else (context.api, context.judging_api)
        case_or_reason = self._checked_case(call, context.capabilities.queried, apis)
        for suspicion in suspicions(call, context.history, transfer.place):
            suspect = _suspect(traced.function, call, suspicion)
            self.summary.add_suspect(traced.number, suspect, _origin(suspicion.state, context))
        if not call.moves_pixels:
            return
        context.history.note_transfer(call, transfer.place, traced.number)
        if call.store.skip_pixels and call.store.row_length and len(self._lengths_in_pixels) < MOST_CASES:
            self._lengths_in_pixels.add(call.store.row_length)
        if isinstance(case_or_reason, Transfer):
            self.summary.add_case(traced.number, traced.function, case_or_reason)
        else:
            self.summary.add_unchecked(traced.number, Unchecked(traced.function, case_or_reason))

    def _check(self, call: ApplicationCall, queried: Queried, apis: tuple[str, ...]) -> Transfer | str:
        """The case, in the first of the APIs that has one; or why there is none. Raises `IllegalCall`."""
        check_call(call)
        try:
            check_on_driver(call, self._driver, queried)
            for api in apis[:-1]:
                with suppress(InputError):
                    return case_for(call._replace(api=api))
            return case_for(call._replace(api=apis[-1]))
        except IllegalCall:
            raise
        except InputError as error:
            return str(error)

    def _add_misuse(self, call: TracedCall, illegal: IllegalCall, origin: Origin | None = None) -> None:
        misuse = Misuse(call.function, illegal.error, illegal.rule, str(illegal), illegal.cure)
        self.summary.add_misuse(call.number, misuse, origin)


def _suspect(function: str, call: ApplicationCall, suspicion: Suspicion) -> Suspect:
    length = call.store.row_length if suspicion.kind == LENGTH_IN_BYTES else 0
    return Suspect(function, suspicion.kind, suspicion.message, suspicion.cure(call), row_length=length)


def _origin(state: str, context: TracedContext, image: Image | None = None) -> Origin | None:
    """The call that set up a state, which is named as in `IllegalCall.state`."""
    if state in PARAMETERS and state in context.history.set_by:
        return Origin(context.history.set_by[state], f"set {state}")
    if state in context.buffers:
        return Origin(context.bound_by[state], "bound the buffer")
    if state == "image" and image and image.defined_by is not None:
        return Origin(image.defined_by, "defined the texture")
    return None
