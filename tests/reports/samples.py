"""Made-up results, and saving them as a run does."""

import random
from collections import Counter
from pathlib import Path

from reference import APIS, PARAMETERS
from reports.records import (
    UNEXPECTED,
    Cell,
    ContextInfo,
    DriverInfo,
    Evidence,
    Finding,
    Note,
    PlanInfo,
    RunResult,
    Status,
)
from reports.stored import save_result

HOSTILE = (
    '</script></noscript><img src=x onerror="window.hacked=1"><!--<script> ]]> &amp; \'$script '
    "``` `x` [link](javascript:alert(1)) | *bold* @everyone\n# heading\0\x1b[31m\ud800\uffff\u202e"
)
CASE = "gl-core.TexSubImage2D.2d.rgb8.rgb-ubyte.3x2.client.align4.skiprows1"
UPLOAD = "gl-core.TexImage2D.2d.rgba8.rgba-ubyte.2x2.client"
READ = "gl-core.ReadPixels.2d.rgba8.rgba-ubyte.2x2.client"
RELEASED = Path(__file__).with_name("stored-by-0.2.0")


def evidence(**changes):
    """A 3x2 RGB image after one skipped row, written as though nothing were skipped."""
    roles = ["outside"] * 48 + ["skipped"] * 12 + ["pixel"] * 9 + ["padding"] * 3 + ["pixel"] * 9
    roles += ["outside"] * 48
    expected = random.Random(1).randbytes(len(roles))
    actual = expected[:48] + expected[60:81] + bytes([0xCD] * 12) + expected[81:]
    meanings = [
        f"pixel ({index % 12 // 3}, {index // 12 - 5}), component {'RGB'[index % 3]}"
        if role == "pixel"
        else role
        for index, role in enumerate(roles)
    ]
    wrong = [
        index for index, role in enumerate(roles) if role != "padding" and expected[index] != actual[index]
    ]
    fields = {
        "subject": "client memory",
        "start": -48,
        "row_bytes": 12,
        "expected": expected.hex(),
        "actual": actual.hex(),
        "roles": roles,
        "meanings": meanings,
        "wrong": wrong,
    }
    return Evidence(**fields | changes)


def finding(name="skip-rows-ignored", **changes):
    fields = {
        "name": name,
        "title": "glTexSubImage2D ignores UNPACK_SKIP_ROWS",
        "status": Status.FAIL,
        "rule": "addressing",
        "case": CASE,
        "detail": "30 bytes differ, the first at offset 0",
        "rerun": f"pixelstore run --case {CASE}",
        "c_source": "#include <stdio.h>\nint main(void) { return 1; }\n",
        "necessary": ["UNPACK_SKIP_ROWS is not 0"],
        "irrelevant": ["UNPACK_ALIGNMENT"],
        "parameters": ["UNPACK_SKIP_ROWS"],
        "diagnosis": "SKIP_ROWS is ignored",
        "workaround": "Advance the pointer instead",
        "evidence": evidence(),
        "apis": ["gl-core"],
        "entry_points": ["glTexSubImage2D"],
        "formats": ["RGB/UNSIGNED_BYTE"],
        "cases": 1,
        "unexpected": 1,
        "symptom": "wrong pixels",
        "traits": {"skip_rows": "set"},
    }
    return Finding(**fields | changes)


def bug(case, **fields):
    """A finding with that minimal case. Keywords that are no fields of a finding are its traits."""
    traits = {name: fields.pop(name) for name in list(fields) if name not in Finding.__annotations__}
    blank = {"evidence": None, "entry_points": [], "formats": [], "parameters": [], "necessary": []}
    own = {"name": case, "case": case, "apis": [case.split(".")[0]]}
    return finding(**blank | own | fields, traits=traits)


def driver(name="llvmpipe", **changes):
    fields = {
        "name": name,
        "route": "EGL surfaceless",
        "vendor": "Mesa",
        "renderer": f"{name} (LLVM 15.0.6, 256 bits)",
        "software": True,
        "contexts": {
            "gl-core": ContextInfo("4.5 Mesa 22.3.6", (4, 5), ["GL_MESA_pack_invert", "GL_KHR_debug"])
        },
        "unavailable": {"gles2": "no config"},
    }
    return DriverInfo(**fields | changes)


def plan(**changes):
    return PlanInfo(**{"level": "quick", "apis": ["gl-core"], "selection": "", "digest": "abc"} | changes)


def result(**changes):
    fields = {
        "tool_version": "0.1.0",
        "started": "2026-03-01T10:00:00Z",
        "host": "runner-1",
        "system": "Linux x86_64",
        "driver": driver(),
        "plan": plan(),
        "complete": True,
        "seconds": 12.5,
        "counts": {Status.PASS: 100},
    }
    return RunResult(**fields | changes)


def passing_matrix():
    return {
        "parameters": {name: Cell(passed=10) for name in PARAMETERS},
        "entry points": {"glReadPixels": Cell(passed=50), "glTexSubImage2D": Cell(passed=50)},
        "formats": {"RGB/UNSIGNED_BYTE": Cell(passed=50), "RGBA/FLOAT": Cell(passed=50)},
    }


def axis_of(row):
    if row in PARAMETERS:
        return "parameters"
    return "entry points" if row.startswith("gl") else "formats"


def result_with(bugs, **changes):
    """A run on three APIs in which each row of `bugs` fails through its finding, on that finding's API."""
    apis = ["gl-compat", "gl-core", "gles3"]
    matrices = {api: passing_matrix() for api in ("", *apis)}
    for row, found in bugs.items():
        for api in matrices.keys() & {"", *found.apis}:
            matrices[api][axis_of(row)][row] = Cell(passed=9, failed=1, findings=[found.name])
    fields = {
        "driver": driver(contexts=dict.fromkeys(apis, ContextInfo("4.5 Mesa 22.3.6", (4, 5), []))),
        "plan": plan(apis=apis),
        "matrix": matrices.pop(""),
        "matrix_by_api": matrices,
        "findings": list(bugs.values()),
    }
    return result(**fields | changes)


def broken_result(**changes):
    """One finding, and a cell in every state."""
    matrix = passing_matrix()
    failing = Cell(passed=9, failed=1, findings=["skip-rows-ignored"])
    matrix["parameters"]["UNPACK_SKIP_ROWS"] = failing
    matrix["entry points"]["glTexSubImage2D"] = matrix["formats"]["RGB/UNSIGNED_BYTE"] = failing
    matrix["parameters"]["PACK_ALIGNMENT"] = Cell(passed=8, warned=2)
    matrix["parameters"]["PACK_INVERT_MESA"] = Cell(unsupported=10)
    del matrix["parameters"]["PACK_LSB_FIRST"]
    fields = {
        "counts": {Status.PASS: 87, Status.FAIL: 1, Status.WARN: 2, Status.SKIP: 10},
        "matrix": matrix,
        "findings": [finding()],
        "notes": [Note(Status.WARN, "padding", 2, CASE), Note(Status.SKIP, "no MESA_pack_invert", 10, CASE)],
    }
    return result(**fields | changes)


def hostile_result():
    """HOSTILE in every string."""
    text, texts = HOSTILE, [HOSTILE]
    memory = Evidence(text, 0, 4, "00", "01", texts, texts, [0])
    found = Finding(text, text, Status.CRASH, text, text, text, text, text, texts, texts, texts, text, text)
    found.evidence, found.driver_output, found.known_issue = memory, text, text
    found.known_issue_note, found.after, found.traits = text, texts, {text: text}
    found.apis = found.entry_points = found.formats = texts
    return RunResult(
        tool_version=text,
        started=text,
        host=text,
        system=text,
        driver=DriverInfo(
            name=text,
            route=text,
            vendor=text,
            renderer=text,
            software=True,
            contexts={text: ContextInfo(text, (1, 1), texts, text)},
            unavailable={text: text},
            selection={text: text},
            remarks=texts,
        ),
        plan=PlanInfo(text, texts, text, text),
        complete=True,
        counts={Status.CRASH: 1},
        matrix={"parameters": {text: Cell(failed=1, findings=texts)}},
        findings=[found],
        notes=[Note(Status.WARN, text, 1, text)],
    )


def save(folder, run, rows=None):
    """Write a driver's folder. `rows` maps a case id to its status, or to its status and note."""
    folder.mkdir(parents=True)
    table = sorted(
        (case, *(row if isinstance(row, tuple) else (row, ""))) for case, row in (rows or {}).items()
    )
    if rows:
        run.counts = dict(Counter(status for _, status, _ in table))
    files = {
        "results.csv": (f"{case},{status},0.001\n" for case, status, _ in table),
        "failures.csv": (f"{case},{status}\n" for case, status, _ in table if status in UNEXPECTED),
        "details.csv": (f"{case},{status},{note}\n" for case, status, note in table if status != Status.PASS),
    }
    for name, lines in files.items():
        (folder / name).write_bytes("".join(lines).encode("utf-8", "replace"))
    save_result(run, folder)
    return folder


def large_result(seed):
    """As large as a bad driver's at level full, with texts random enough to compress poorly."""
    rng = random.Random(seed)
    words = [rng.randbytes(5).hex() for _ in range(400)]

    def text(size):
        return " ".join(rng.choices(words, k=size // 11))

    names = [f"finding-{number}" for number in range(30)]
    rows = {
        "parameters": list(PARAMETERS),
        "entry points": [f"glCompressedTextureSubImage{number}D" for number in range(35)],
        "formats": [f"RGBA_INTEGER/UNSIGNED_INT_{number}_10_10_10_REV" for number in range(250)],
    }
    matrix = {
        axis: {row: Cell(123456, 1234, 12, 123, rng.sample(names, 10)) for row in labels}
        for axis, labels in rows.items()
    }
    findings = []
    for name in names:
        meanings = [
            f"pixel ({rng.randrange(99)}, {rng.randrange(99)}), component G, byte 1" for _ in range(256)
        ]
        expected, actual = rng.randbytes(256).hex(), rng.randbytes(256).hex()
        memory = Evidence("client memory", -16, 40, expected, actual, ["pixel"] * 256, meanings, [*range(99)])
        texts = {"title": text(90), "diagnosis": text(120), "detail": text(1500), "c_source": text(4096)}
        findings.append(finding(name, evidence=memory, formats=rows["formats"], apis=list(APIS), **texts))
    extensions = [f"GL_ARB_{text(25)}" for _ in range(300)]
    contexts = {
        api: ContextInfo("4.6", (4, 6), extensions) for api in ("gl-compat", "gl-core", "gles2", "gles3")
    }
    return result(
        driver=driver(f"driver{seed}", contexts=contexts),
        plan=plan(level="full", apis=list(contexts)),
        counts={Status.PASS: 2_400_000, Status.FAIL: 100_000},
        matrix=matrix,
        matrix_by_api=dict.fromkeys(contexts, matrix),
        findings=findings,
        notes=[Note(Status.SKIP, text(60), 1000, CASE) for _ in range(100)],
    )
