"""`pixelstore check` for one call."""

import argparse
import json
from enum import IntEnum
from typing import NamedTuple

from cases.case import Case
from cases.catalog.availability import is_es
from cases.catalog.entries import READ
from cases.catalog.pairings import es_read_format
from cases.ids import parse_case
from cases.usage.call import ApplicationCall
from cases.usage.conversion import case_for
from cases.usage.driver_checks import LEAST_VERSIONS, check_on_driver, format_requirement, requirement_words
from conformance.cli.check import FAILS, answers, exit_status
from conformance.cli.check.answers import Answer
from conformance.cli.check.driver import AskedDriver
from conformance.cli.check.question import Question, is_case_id
from conformance.cli.layout.notes import image_notes
from conformance.cli.layout.output import buffer_verdict
from conformance.cli.sessions import one_driver
from conformance.engine.examination import examine
from reference import InputError, Profile
from reference.errors import IllegalCall
from reports.records import Status
from reports.text import printable


class _Attempt(NamedTuple):
    """The call in one API, and why it cannot be run there, if it cannot."""

    api: str
    call: ApplicationCall | None = None
    error: InputError | None = None


def check_single(arguments: argparse.Namespace) -> int:
    if is_case_id(arguments.call):
        answer = _answer_for_id(parse_case(arguments.call), arguments)
    else:
        try:
            answer = _answer_for_call(Question(arguments), arguments)
        except IllegalCall as illegal:
            answer = _about_illegal(illegal)
    answer = {**answer, "notes": answer.get("notes", []), "warnings": answer.get("warnings", [])}
    print(json.dumps(answer, indent=2) if arguments.json else printable(_in_words(answer)))
    if arguments.strict and answer["warnings"]:
        return FAILS
    return exit_status(answer["status"])


def _about_illegal(illegal: IllegalCall) -> Answer:
    return answers.about_misuse(illegal.error, illegal.rule, str(illegal), illegal.cure)


def _about_case(case: Case, driver: AskedDriver) -> Answer:
    (examination,) = examine(driver.session(), [case])
    return {**answers.about_examination(examination), "driver": answers.about_driver(driver.session().driver)}


def _answer_for_id(case: Case, arguments: argparse.Namespace) -> Answer:
    with AskedDriver(arguments, [case.api]) as driver:
        return _about_case(case, driver)


def _answer_for_call(question: Question, arguments: argparse.Namespace) -> Answer:
    """Try the call in each API that may be meant, and answer for the one that says most."""
    one_driver(arguments)
    attempts = [_by_specification(question, api) for api in question.apis]
    calls = [attempt.call for attempt in sorted(attempts, key=_rank) if attempt.call]
    warnings = question.warnings(calls[0]) if calls else []
    with AskedDriver(arguments, question.apis) as driver:
        # A call that no API allows needs no driver.
        if any(attempt.error is None for attempt in attempts):
            offered = driver.session().driver.contexts
            attempts = [_on_driver(attempt, driver) for attempt in attempts if attempt.api in offered]
        chosen = min(attempts, key=_rank)
        answer = _about_attempt(chosen, driver)
    notes = [*_other_profile_notes(chosen, attempts[0]), *question.notes(), *image_notes(question.query)]
    if chosen.call and not chosen.error:
        notes += [*_portability_notes(chosen.call), *_mipmap_notes(chosen.call)]
    # The verdict on a buffer takes the image to start at its first byte.
    if not question.offset:
        notes += [line.strip() for line in buffer_verdict(question.query)]
    warnings += _other_api_warnings(chosen, attempts)
    return {**answer, "notes": notes, "warnings": warnings}


def _by_specification(question: Question, api: str) -> _Attempt:
    """Judge the call in one API, without a driver."""
    call = None
    try:
        call = question.call_in(api)
        question.check(call)
    except IllegalCall as illegal:
        return _Attempt(api, call, illegal)
    return _Attempt(api, call)


def _on_driver(attempt: _Attempt, driver: AskedDriver) -> _Attempt:
    """Judge a legal call by what the driver allows, and by whether a case can stand for it."""
    if attempt.error or attempt.call is None:
        return attempt
    try:
        check_on_driver(attempt.call, driver)
        case_for(attempt.call)
    except InputError as error:
        return attempt._replace(error=error)
    return attempt


class _Rank(IntEnum):
    """How an attempt ended. The answer is about the first attempt with the lowest rank."""

    RUNS = 0
    HAS_NO_CASE = 1
    IS_A_MISTAKE = 2
    IS_NOT_IN_THE_API = 3
    """This says least, since the program may be meant for another API."""


def _rank(attempt: _Attempt) -> _Rank:
    if attempt.error is None:
        return _Rank.RUNS
    if not isinstance(attempt.error, IllegalCall):
        return _Rank.HAS_NO_CASE
    if attempt.error.rule in ("commands", "unknown-name"):
        return _Rank.IS_NOT_IN_THE_API
    return _Rank.IS_A_MISTAKE


def _about_attempt(attempt: _Attempt, driver: AskedDriver) -> Answer:
    if isinstance(attempt.error, IllegalCall):
        return _about_illegal(attempt.error)
    if attempt.error:
        raise InputError(f"no mistake is known in this call, but it cannot be run: {attempt.error}")
    assert attempt.call
    return _about_case(case_for(attempt.call), driver)


def _other_api_warnings(chosen: _Attempt, attempts: list[_Attempt]) -> list[Answer]:
    """The warning for a call that ran in ES only because desktop GL refuses it."""
    refusals = [one for one in attempts if not is_es(one.api) and isinstance(one.error, IllegalCall)]
    if chosen.error or not is_es(chosen.api) or not refusals:
        return []
    error = refusals[-1].error
    assert isinstance(error, IllegalCall)
    message = f"the call ran in {chosen.api}, because desktop GL refuses it: {error}"
    return [answers.about_warning("only-in-es", message, f"If your program is for desktop GL: {error.cure}")]


def _other_profile_notes(chosen: _Attempt, first: _Attempt) -> list[str]:
    """The note for a call that ran in the compatibility profile because the core one refuses it."""
    if chosen.error or chosen.api != "gl-compat" or not isinstance(first.error, IllegalCall):
        return []
    return [f"This ran in the compatibility profile, because {first.error}. {first.error.cure}"]


def _portability_notes(call: ApplicationCall) -> list[str]:
    """What a call that this ES driver accepts may need on another."""
    if not is_es(call.api):
        return []
    if call.entry.family is READ:
        if call.internal.aspect not in ("colour", "integer"):
            return ["ES reads depth or stencil only with NV_read_depth, NV_read_stencil or the like."]
        if call.pixels is es_read_format(call.internal):
            return []
        return [
            f"ES promises {es_read_format(call.internal)} here. Without an extension, any other pair gives "
            "GL_INVALID_OPERATION unless it is the driver's IMPLEMENTATION_COLOR_READ_FORMAT and TYPE."
        ]
    version = LEAST_VERSIONS[call.api]
    lack = Profile(call.api, version).lacks(format_requirement(call) or "")
    if not lack:
        return []
    return [f"Plain ES {version[0]}.0 does not allow this call: check for {requirement_words(lack)}."]


def _mipmap_notes(call: ApplicationCall) -> list[str]:
    has_powers_of_two = all(side.bit_count() <= 1 for side in call.size)
    if call.api != "gles2" or not call.level or not call.entry.defines_storage or has_powers_of_two:
        return []
    return ["Plain ES 2.0 has mipmaps only with sides that are powers of two: check for OES_texture_npot."]


def _headline(answer: Answer) -> str:
    if answer["status"] != Status.PASS:
        return f"{answer['status']}: {answer['symptom']}"
    if answer["warnings"]:
        return (
            "Pass, with a warning: this driver does the call right, but it may not be the call that you mean."
        )
    return "Pass: this driver does the call right. That does not show that your data fits the call."


def _in_words(answer: Answer) -> str:
    status = answer["status"]
    if status == answers.ILLEGAL:
        text = f"{status}: {answers.misuse_words(answer)}"
    else:
        driver = answer["driver"]
        version = driver["apis"][answer["case"].partition(".")[0]]
        text = (
            f"{_headline(answer)}\n"
            f"  Case: {answer['case']}\n"
            f"  Driver: {answers.renderer_words(driver)}, {version}\n{answers.particulars(answer)}"
        )
    text += "".join(f"  Note: {note}\n" for note in answer["notes"])
    warnings = "".join(f"Warning: {answers.warning_words(one)}" for one in answer["warnings"])
    return (text + warnings).rstrip()
