"""Puts faults between the harness and the driver, in a process that knows nothing about it."""

import mmap
import os
from functools import cache
from pathlib import Path

from conformance.drivers.functions import Functions
from tests.faults.calls import Call
from tests.faults.catalog import BY_NAME
from tests.faults.clock import shorten_pauses_for_resets, skip_waits_for_hangs
from tests.faults.commands import COMMANDS, command_name
from tests.faults.driver import Driver

_VARIABLE = "PIXELSTORE_TEST_FAULT_SWITCH"
_SIZE = 4096
_GENERATION, _TRIGGERS = 0, 1
_NAMES_START = 16


class Switch:
    """A shared file that names the active faults, so that one worker serves many, and counts triggers."""

    def __init__(self, path):
        self._path = path
        with Path(path).open("a+b") as file:
            file.truncate(_SIZE)
            self._memory = mmap.mmap(file.fileno(), _SIZE)
        self._counters = memoryview(self._memory)[:_NAMES_START].cast("Q")
        self._generation, self._active = 0, {}

    def environment(self):
        """The variables that put the layer into a Python process and its children."""
        here = Path(__file__).resolve().parent
        folders = [str(here / "startup"), str(here.parents[1]), os.environ.get("PYTHONPATH")]
        return {"PYTHONPATH": os.pathsep.join(filter(None, folders)), _VARIABLE: str(self._path)}

    def select(self, *faults):
        names = "\n".join(fault.name for fault in faults).encode() + b"\0"
        self._memory[_NAMES_START : _NAMES_START + len(names)] = names
        self._counters[_GENERATION] += 1

    def faults_of(self, command):
        if self._generation != self._counters[_GENERATION]:
            self._generation = self._counters[_GENERATION]
            names = self._memory[_NAMES_START:].partition(b"\0")[0].decode()
            self._active = _by_command(names)
        return self._active.get(command)

    @property
    def triggers(self):
        return self._counters[_TRIGGERS]

    def count_trigger(self):
        self._counters[_TRIGGERS] += 1

    def hang_mark(self, pid):
        """The file by which a worker says that the present faults have hung it for good."""
        return Path(self._path).with_name(f"hang-{self._counters[_GENERATION]}-{pid}")


@cache
def _by_command(names):
    faults = [BY_NAME[name] for name in names.splitlines()]
    return {command: [fault for fault in faults if fault.attaches_to(command)] for command in COMMANDS}


def install():
    switch = Switch(os.environ[_VARIABLE])
    skip_waits_for_hangs(switch)
    shorten_pauses_for_resets()

    def bind(functions, name, function):
        if "driver" not in vars(functions):
            functions.driver = Driver(functions, switch)
        dict.__setitem__(functions, name, _wrapped(switch, functions.driver, command_name(name), function))

    Functions.__setitem__ = bind


def _wrapped(switch, driver, command, function):
    def get_error():
        return driver.errors.pop() if driver.errors else function()

    def bind_texture(target, texture):
        driver.texture_targets[texture] = target
        function(target, texture)

    def intercept(*arguments):
        if faults := switch.faults_of(command):
            return Call(driver, function, command, arguments, faults).dispatch()
        return function(*arguments)

    special = {"GetError": get_error, "BindTexture": bind_texture}
    inner = special.get(command, intercept if command in COMMANDS else function)

    def wrapper(*arguments):
        driver.before_call(command, arguments)
        return inner(*arguments)

    wrapper.__wrapped__ = function
    return wrapper
