"""Putting a C reproducer together, with only the helpers that it uses."""

import re
from functools import cache
from importlib.resources import files
from string import Template
from textwrap import fill, indent

from cases.case import Case, Probe
from cases.scripts.tokens import GL
from reference import RULES, Profile
from reports.records import DriverInfo, Status
from reports.reproducer.prototypes import TYPES, prototype
from reports.reproducer.statements import Statements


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
    # A helper uses only those above it, so one pass from the bottom finds all.
    for name, text in reversed(_helpers().items()):
        if re.search(rf"\b{name}\b", code + "".join(chosen)):
            chosen.insert(0, text)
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


def c_source(cases: list[Case], driver: DriverInfo, title: str, rule: str, status: Status) -> str:
    """A program that runs the cases in turn. Usually there is one."""
    context = driver.contexts[cases[0].api]
    profile = Profile(cases[0].api, context.version, frozenset(context.extensions))
    functions: dict[str, int] = {}
    blocks = []
    for number, case in enumerate(cases, 1):
        statements = Statements(profile, checks_modes=rule == "set-and-get")
        if isinstance(case, Probe):
            statements.probe(case)
        else:
            statements.transfer(case)
        functions |= statements.argument_counts
        body = "\n".join([*statements.declarations.lines, *statements.lines, "return 0;"])
        name = "run" if len(cases) == 1 else f"run{number}"
        blocks.append((name, f"/* {case.id} */\nstatic int {name}(void)\n{{\n{indent(body, '    ')}\n}}"))
    code = "\n\n".join(text for _, text in blocks)
    prologue = "    check_heap(argv);\n" if status is Status.CRASH else ""
    helpers = _needed_helpers(code + prologue)
    used = code + helpers + _text("template.c")
    names = sorted(set(re.findall(r"\b(gl[A-Z]\w+)\(", used)))
    tokens = sorted(GL.keys() & set(re.findall(r"\bGL_(\w+)", used)))
    is_es, is_core = profile.is_es, profile.api == "gl-core"
    major, minor = ((3, 0) if profile.has("es3.0") else (2, 0)) if is_es else (3, 2) if is_core else (1, 0)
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
        es=int(is_es),
        core=int(is_core),
        major=major,
        minor=minor,
    )
