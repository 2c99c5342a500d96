"""Putting a C reproducer together, with only the helpers that it uses."""

import re
import sys
from functools import cache
from importlib.resources import files
from itertools import groupby
from string import Template
from textwrap import fill, indent

from cases.case import Case, Probe
from cases.catalog.surfaces import window_samples
from cases.catalog.tokens import GL
from reference import RULES, Profile
from reports import angle
from reports.records import DriverInfo, Status
from reports.reproducer.prototypes import TYPES, prototype
from reports.reproducer.requirements import requirement_checks, versions_to_request
from reports.reproducer.statements import Statements

_WORD = re.compile(r"\w+")


@cache
def _text(name: str) -> str:
    return files(__package__).joinpath(name).read_text(encoding="utf-8")


@cache
def _helpers() -> dict[str, str]:
    """The blank-line-separated parts of helpers.c, by the name that each defines."""
    parts = _text("helpers.c").split("\n\n")[1:]
    return {
        re.findall(r"^(?:static [^(=;]*?|#define )(\w+)[(;]", part, re.MULTILINE)[-1]: part.strip()
        for part in parts
    }


def _needed_helpers(code: str) -> str:
    chosen: list[str] = []
    used = set(_WORD.findall(code))
    # A helper uses only those above it, so one pass from the bottom finds all.
    for name, text in reversed(_helpers().items()):
        if name in used:
            chosen.insert(0, text)
            used.update(_WORD.findall(text))
    return "\n\n".join(chosen)


def _comment(text: str) -> str:
    safe = (
        text.replace("§", "section ")
        .encode("ascii", "replace")
        .decode()
        .replace("*/", "* /")
        .replace("/*", "/ *")
        .replace("??", "? ?")
    )
    return fill(
        safe,
        104,
        initial_indent=" * ",
        subsequent_indent=" * ",
        break_long_words=False,
        break_on_hyphens=False,
    )


def _filled(items: list[str]) -> str:
    """Wrapped between items only: a NUL stands for a space inside one."""
    return fill(" ".join(items), 108, initial_indent="    ", subsequent_indent="    ").replace("\0", " ")


def _string(text: str) -> str:
    plain = re.sub(rb"[^\w (),.-]", lambda byte: b"\\%03o" % ord(byte[0]), text.encode(errors="replace"))
    return f'"{plain.decode()}"'


def _angle_attributes(driver: DriverInfo) -> str:
    """For the run's back end. Without one, the last list leaves the choice to ANGLE."""
    chosen = driver.selection.get("angle-backend")
    attempts = angle.BACKENDS[chosen or angle.default_backend(sys.platform)].attempts(sys.platform)
    lists = attempts if chosen else [*attempts, ()]
    return ", ".join("{" + ", ".join([*map(hex, one), "EGL_NONE"]) + "}" for one in lists)


def c_source(cases: list[Case], driver: DriverInfo, title: str, rule: str, status: Status) -> str:
    """A program that runs the cases in turn. Usually there is one."""
    context = driver.contexts[cases[0].api]
    profile = Profile(cases[0].api, context.version, frozenset(context.extensions))
    functions: dict[str, int] = {}
    blocks = []
    runs = [
        list(run) for _, run in groupby(cases, lambda one: one if isinstance(one, Probe) else one.subject)
    ]
    for number, run in enumerate(runs, 1):
        statements = Statements(profile, rule)
        if isinstance(run[0], Probe):
            statements.probe(run[0])
        else:
            statements.transfers([case for case in run if not isinstance(case, Probe)])
        functions |= statements.argument_counts
        body = "\n".join([*statements.declarations.lines, *statements.lines, "return 0;"])
        name = "run" if len(runs) == 1 else f"run{number}"
        ids = "".join(f"/* {case.id} */\n" for case in run)
        blocks.append((name, f"{ids}static int {name}(void)\n{{\n{indent(body, '    ')}\n}}"))
    code = "\n\n".join(text for _, text in blocks)
    prologue = "    check_heap(argv);\n" if status is Status.CRASH else ""
    helpers = _needed_helpers(code + prologue)
    used = code + helpers + _text("template.c")
    names = sorted(set(re.findall(r"\b(gl[A-Z]\w+)\(", used)))
    tokens = sorted(GL.keys() & set(re.findall(r"\bGL_(\w+)", used)))
    requirements = requirement_checks(cases, profile, tokens)
    options = tuple(name for case in cases if not isinstance(case, Probe) for name in case.subject.surface)
    samples = window_samples(options)
    return Template(_text("template.c")).substitute(
        title=_comment(title),
        rule=_comment(f"Rule {rule} ({RULES[rule].section}): {RULES[rule].text}"),
        types=TYPES,
        tokens="enum {\n" + _filled([f"GL_{name}\0=\0{GL[name]:#x}," for name in tokens]) + "\n};\n",
        prototypes="\n".join(prototype(name, functions.get(name, 0)) for name in names),
        loads=_filled([f"LOAD({name})" for name in names]),
        helpers=helpers,
        cases=code,
        prologue=prologue,
        calls="".join(f"    {name}();\n" for name, _ in blocks),
        es=int(profile.is_es),
        core=int(profile.api == "gl-core"),
        versions=", ".join(map(str, versions_to_request(profile))),
        samples=-1 if samples is None else samples,
        renderer=_string(driver.renderer),
        device=int(driver.selection.get("device", -1)),
        requirements=requirements,
        requirement_helpers=_text("requirements.c") if "has_extension" in requirements else "",
        glfw=_text("context_glfw.c").strip(),
        wgl=_text("context_wgl.c").strip(),
        egl=Template(_text("context_egl.c").strip()).substitute(angle=_angle_attributes(driver)),
    )
