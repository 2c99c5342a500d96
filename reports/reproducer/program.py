"""Putting a C reproducer together, with only the helpers that it uses."""

import re
import sys
from functools import cache
from importlib.resources import files
from itertools import groupby
from string import Template
from textwrap import fill, indent
from typing import NamedTuple

from cases.case import Case, Probe, Transfer
from cases.catalog.surfaces import window_samples
from cases.catalog.tokens import GL
from reference import RULES, Profile
from reports import angle
from reports.records import DriverInfo, Status
from reports.reproducer.prototypes import TYPES, prototype
from reports.reproducer.requirements import requirement_checks, versions_to_request
from reports.reproducer.statements import Statements

_WORD = re.compile(r"\w+")
_DEFINED_NAME = re.compile(r"^(?:static [^(=;]*?|#define )(\w+)[(;]", re.MULTILINE)
_LINE_WIDTH = 108


@cache
def _source_file(name: str) -> str:
    return files(__package__).joinpath(name).read_text(encoding="utf-8")


@cache
def _helpers() -> dict[str, str]:
    """The blank-line-separated parts of helpers.c, by the name that each defines."""
    _opening_comment, *parts = _source_file("helpers.c").split("\n\n")
    return {_DEFINED_NAME.findall(part)[-1]: part.strip() for part in parts}


def _needed_helpers(code: str) -> str:
    """The source of the helpers that the code uses, directly or through each other."""
    chosen: list[str] = []
    used = set(_WORD.findall(code))
    # A helper uses only those above it, so one pass from the bottom finds all.
    for name, text in reversed(_helpers().items()):
        if name in used:
            chosen.insert(0, text)
            used.update(_WORD.findall(text))
    return "\n\n".join(chosen)


def _comment(text: str) -> str:
    """The text as lines of a block comment, in ASCII."""
    safe = text.replace("§", "section ").encode("ascii", "replace").decode()
    # These would end the comment, start another, or begin a trigraph.
    safe = safe.replace("*/", "* /").replace("/*", "/ *").replace("??", "? ?")
    return fill(
        safe,
        width=104,
        initial_indent=" * ",
        subsequent_indent=" * ",
        break_long_words=False,
        break_on_hyphens=False,
    )


def _filled(items: list[str]) -> str:
    """The items on indented lines, which break only between items."""
    unbreakable = " ".join(item.replace(" ", "\0") for item in items)
    lines = fill(unbreakable, _LINE_WIDTH, initial_indent="    ", subsequent_indent="    ")
    return lines.replace("\0", " ")


def _string(text: str) -> str:
    """A C string literal, with an octal escape for each byte that is not plainly safe."""
    plain = re.sub(rb"[^\w (),.-]", lambda byte: b"\\%03o" % ord(byte[0]), text.encode(errors="replace"))
    return f'"{plain.decode()}"'


def _angle_attributes(driver: DriverInfo) -> str:
    """C initializers for the lists of attributes with which to ask ANGLE for the run's back end."""
    chosen = driver.selection.get("angle-backend")
    attempts = angle.BACKENDS[chosen or angle.default_backend(sys.platform)].attempts(sys.platform)
    if not chosen:
        # An empty list leaves the choice to ANGLE.
        attempts.append(())
    return ", ".join("{" + ", ".join([*map(hex, one), "EGL_NONE"]) + "}" for one in attempts)


class _Function(NamedTuple):
    """The C function that runs one probe, or some transfers of one subject."""

    name: str
    source: str
    argument_counts: dict[str, int]
    """For each GL function that it calls."""


def _functions(cases: list[Case], profile: Profile, rule: str) -> list[_Function]:
    groups = [list(group) for _, group in groupby(cases, _subject_or_probe)]
    functions = []
    for number, group in enumerate(groups, 1):
        statements = Statements(profile, rule)
        if isinstance(group[0], Probe):
            statements.probe(group[0])
        else:
            statements.transfers(_transfers(group))
        name = "run" if len(groups) == 1 else f"run{number}"
        ids = "".join(f"/* {case.id} */\n" for case in group)
        body = indent("\n".join([*statements.declarations.lines, *statements.lines, "return 0;"]), "    ")
        source = f"{ids}static int {name}(void)\n{{\n{body}\n}}"
        functions.append(_Function(name, source, statements.argument_counts))
    return functions


def _subject_or_probe(case: Case) -> object:
    return case if isinstance(case, Probe) else case.subject


def _transfers(cases: list[Case]) -> list[Transfer]:
    return [case for case in cases if not isinstance(case, Probe)]


def c_source(cases: list[Case], driver: DriverInfo, title: str, rule: str, status: Status) -> str:
    """A program that runs the cases in turn. Usually there is one."""
    context = driver.contexts[cases[0].api]
    profile = Profile(cases[0].api, context.version, frozenset(context.extensions))
    functions = _functions(cases, profile, rule)
    argument_counts = {name: count for one in functions for name, count in one.argument_counts.items()}
    code = "\n\n".join(function.source for function in functions)
    prologue = "    check_heap(argv);\n" if status is Status.CRASH else ""
    helpers = _needed_helpers(code + prologue)
    used = code + helpers + _source_file("template.c")
    names = sorted(set(re.findall(r"\b(gl[A-Z]\w+)\(", used)))
    tokens = sorted(GL.keys() & set(re.findall(r"\bGL_(\w+)", used)))
    requirements = requirement_checks(cases, profile, tokens)
    samples = window_samples(tuple(name for case in _transfers(cases) for name in case.subject.surface))
    return Template(_source_file("template.c")).substitute(
        title=_comment(title),
        rule=_comment(f"Rule {rule} ({RULES[rule].section}): {RULES[rule].text}"),
        types=TYPES,
        tokens="enum {\n" + _filled([f"GL_{name} = {GL[name]:#x}," for name in tokens]) + "\n};\n",
        prototypes="\n".join(prototype(name, argument_counts.get(name, 0)) for name in names),
        loads=_filled([f"LOAD({name})" for name in names]),
        helpers=helpers,
        cases=code,
        prologue=prologue,
        calls="".join(f"    {function.name}();\n" for function in functions),
        es=int(profile.is_es),
        core=int(profile.api == "gl-core"),
        versions=", ".join(map(str, versions_to_request(profile))),
        samples=-1 if samples is None else samples,
        renderer=_string(driver.renderer),
        device=int(driver.selection.get("device", -1)),
        requirements=requirements,
        requirement_helpers=_source_file("requirements.c") if "has_extension" in requirements else "",
        glfw=_source_file("context_glfw.c").strip(),
        wgl=_source_file("context_wgl.c").strip(),
        egl=Template(_source_file("context_egl.c").strip()).substitute(angle=_angle_attributes(driver)),
    )
