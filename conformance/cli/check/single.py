"""`pixelstore check` for one call."""

import argparse
import json

from cases.case import Case, Transfer
from cases.catalog.availability import is_es
from cases.catalog.entries import READ
from cases.catalog.pairings import es_read_format
from cases.ids import parse_case
from cases.names import entry_named
from cases.usage.conversion import case_for
from cases.usage.misuse import check_call
from conformance.cli.check import answers, exit_status
from conformance.cli.check.answers import Answer
from conformance.cli.check.question import call_in, image_asked, is_case_id
from conformance.cli.layout.notes import notes
from conformance.cli.layout.output import buffer_verdict
from conformance.cli.layout.query import Query
from conformance.cli.sessions import open_session
from conformance.engine.examination import examine
from reference import APIS, InputError, choose
from reference.errors import IllegalCall
from reports.text import printable

_PREFERRED_APIS = ("gl-core", "gl-compat", "gles3", "gles2")

Readings = dict[str, Case | InputError]
"""By API, in order of preference: the case, or why there is none."""


def check_single(arguments: argparse.Namespace) -> int:
    query = None
    try:
        if is_case_id(arguments.call):
            case = parse_case(arguments.call)
            readings: Readings = {case.api: case}
        else:
            query = image_asked(arguments, entry_named(arguments.call))
            readings = _readings(query, arguments)
        answer = _ask_driver(readings, arguments)
    except IllegalCall as illegal:
        answer = answers.about_misuse(illegal.error, illegal.rule, str(illegal))
    about_image = [*notes(query), *map(str.strip, buffer_verdict(query))] if query else []
    answer["notes"] = [*answer.get("notes", ()), *about_image]
    print(json.dumps(answer, indent=2) if arguments.json else printable(_in_words(answer)))
    return exit_status(answer["status"])


def _readings(query: Query, arguments: argparse.Namespace) -> Readings:
    readings: Readings = {}
    for api in [choose("API", arguments.only_api, APIS)] if arguments.only_api else _PREFERRED_APIS:
        call = call_in(api, entry_named(arguments.call), query, arguments)
        try:
            check_call(call)
            readings[api] = case_for(call)
        except InputError as error:
            readings[api] = error
    return readings


def _first_case(readings: Readings) -> Case:
    errors = []
    for reading in readings.values():
        if not isinstance(reading, InputError):
            return reading
        errors.append(reading)
    # That one API lacks the call matters less than what is wrong with it in another.
    raise min(errors, key=lambda error: (isinstance(error, IllegalCall), _is_about_api(error)))


def _is_about_api(error: InputError) -> bool:
    return isinstance(error, IllegalCall) and error.rule in ("commands", "unknown-name")


def _ask_driver(readings: Readings, arguments: argparse.Namespace) -> Answer:
    # A call that no API allows needs no driver.
    _first_case(readings)
    with open_session(arguments, readings) as session:
        driver = session.driver
        case = _first_case({api: one for api, one in readings.items() if api in driver.contexts})
        (examination,) = examine(session, [case])
    return {
        **answers.about_examination(examination),
        "driver": answers.about_driver(driver),
        "notes": _portability(case),
    }


def _portability(case: Case) -> list[str]:
    if not isinstance(case, Transfer) or not is_es(case.api) or case.subject.entry.family is not READ:
        return []
    subject = case.subject
    if subject.internal.aspect not in ("colour", "integer") or subject.pixels is es_read_format(
        subject.internal
    ):
        return []
    return [
        f"ES promises {es_read_format(subject.internal)} here. Without an extension, any other pair gives "
        "GL_INVALID_OPERATION unless it is the driver's IMPLEMENTATION_COLOR_READ_FORMAT and TYPE."
    ]


def _in_words(answer: Answer) -> str:
    text = ": ".join(filter(None, (answer["status"], answers.headline(answer)))) + "\n"
    if driver := answer.get("driver"):
        software = " (a software renderer, not a GPU)" * driver["software"]
        version = driver["apis"][answer["case"].partition(".")[0]]
        text += f"  Case: {answer['case']}\n  Driver: {driver['renderer']}, {version}{software}\n"
    return (
        text + answers.particulars(answer) + "".join(f"  Note: {note}\n" for note in answer["notes"])
    ).rstrip()
