"""The one driver that `check`, `show` and `debug` ask."""

import argparse
from collections.abc import Iterable

from conformance.drivers.catalog import DriverChoice
from conformance.engine.discovery.choosing import choose_drivers
from conformance.engine.options.checked import DEFAULT_TIMEOUT, Options, make_plan
from conformance.engine.session import Session
from reference import InputError


def one_driver(arguments: argparse.Namespace) -> DriverChoice:
    driver, *others = choose_drivers(arguments)
    if others:
        raise InputError(f"{arguments.command} takes one driver at a time")
    return driver


def open_session(arguments: argparse.Namespace, apis: Iterable[str]) -> Session:
    timeout = DEFAULT_TIMEOUT if arguments.timeout is None else arguments.timeout
    return Session(one_driver(arguments), Options(make_plan(apis=apis), timeout=timeout))
