"""Runs every benchmark on llvmpipe and prints the tables."""

import argparse
import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import median

from benchmarks.breakdown import breakdown
from benchmarks.piglit import piglit_seconds
from benchmarks.processes import PIXELSTORE, ROOT, Cost, environment, measure
from conformance.contexts.catalog import DRIVERS
from reports.stored import load_result

_DRIVER = "llvmpipe"
_HUGE_STRIDES = r"rowlen\d{7}|imgheight\d{5}"
_ONE_CASE = "gl-core.TexImage2D.2d.rgb8.rgb-ubyte.3x2.client.align1"
_LAYOUT = ("layout", "--size", "390x449", "--format", "RGB", "--type", "UNSIGNED_BYTE")


def _row(what: str, measured: str, value: float, relation: str, target: float, unit: str = "") -> None:
    is_met = value <= target if relation == "at most" else value >= target
    print(
        f"| {what} | {measured} | {relation} {target:g}{unit} | {'met' if is_met else 'MISSED'} |", flush=True
    )


def _ratio(what: str, ours: float, theirs: float, relation: str, target: float, unit: str = "s") -> None:
    _row(
        what,
        f"{ours:.1f} {unit} / {theirs:.1f} {unit} = {ours / theirs:.2f}",
        ours / theirs,
        relation,
        target,
    )


def _run(output: Path, *options: str | Path, watch_memory: bool = False) -> Cost:
    return measure(
        *PIXELSTORE, "run", "--driver", _DRIVER, "--output", output, *options, watch_memory=watch_memory
    )


def _cases(output: Path) -> int:
    return sum(load_result(output / _DRIVER).counts.values())


def _default_run(output: Path, repeats: int) -> None:
    variables = DRIVERS[_DRIVER].environment()
    pytest = (sys.executable, "-m", "pytest", "conformance", "--driver", _DRIVER, "--jobs", "1")
    rounds = [
        (
            measure(*pytest).seconds,
            _run(output, "--jobs", "2").seconds,
            piglit_seconds(variables),
            _run(output, "--jobs", "1").seconds,
        )
        for _ in range(repeats)
    ]
    under_pytest, two_jobs, piglit, one_job = map(median, zip(*rounds, strict=True))
    _ratio(f"Default run of {_cases(output):,} cases, one job, against piglit", one_job, piglit, "at most", 1)
    _ratio("One job against two", one_job, two_jobs, "at least", 1.7)
    _ratio("`pytest conformance` against `pixelstore run`", under_pytest, one_job, "at most", 1.3)
    route = load_result(output / _DRIVER).driver.route
    replay = [sys.executable, "-m", "benchmarks.replay", str(output / _DRIVER / "results.csv"), route]
    count, ours, bare = map(
        float, subprocess.check_output(replay, cwd=ROOT, env=environment(**variables)).split()
    )
    _ratio(
        "A passing case against a bare loop of its GL calls",
        ours / count * 1e6,
        bare / count * 1e6,
        "at most",
        5,
        "µs",
    )


def _levels(output: Path) -> None:
    skips = output / "huge-strides.txt"
    skips.write_text(_HUGE_STRIDES)
    per_case = {}
    for level in ("quick", "full"):
        cost = _run(output, "--jobs", "1", "--level", level, "--skips", skips, watch_memory=True)
        per_case[level] = cost.seconds / _cases(output) * 1e6
        _row(
            f"Largest process at `{level}`",
            f"{cost.peak_megabytes:.0f} MB",
            cost.peak_megabytes,
            "at most",
            300,
            " MB",
        )
    _ratio("Time per case, `full` against `quick`", per_case["full"], per_case["quick"], "at most", 1.2, "µs")


def _start_up(output: Path) -> None:
    commands = {
        "One `--case`": ("run", "--driver", _DRIVER, "--case", _ONE_CASE, "--output", str(output)),
        "`--help`": ("--help",),
        "`layout`": _LAYOUT,
    }
    for name, arguments in commands.items():
        seconds = min(measure(*PIXELSTORE, *arguments).seconds for _ in range(5))
        _row(name, f"{seconds:.2f} s", seconds, "at most", 1, " s")


def _where_the_time_goes(output: Path) -> None:
    parts = breakdown(_DRIVER, output)
    total = sum(parts.values())
    print(f"\n| Part of a run of {total:.1f} s | Seconds | Share |\n|---|---|---|")
    for name, seconds in sorted(parts.items(), key=lambda part: -part[1]):
        print(f"| {name} | {seconds:.1f} | {seconds / total:.0%} |")


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument(
        "--repeats",
        type=int,
        default=3,
        help="the median is kept; the first may find Mesa's shader cache cold",
    )
    parser.add_argument("--without-full", action="store_true", help="leave out the longest measurement")
    arguments = parser.parse_args()
    print("| Measure | Result | Target | |\n|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        _start_up(Path(folder))
        _default_run(Path(folder), max(1, arguments.repeats))
        if not arguments.without_full:
            _levels(Path(folder))
        _where_the_time_goes(Path(folder))


if __name__ == "__main__":
    main()
