"""Runs every benchmark on llvmpipe and prints the tables."""

import argparse
import json
import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import median

from benchmarks import waits
from benchmarks.breakdown import SERIAL
from benchmarks.piglit import piglit_seconds
from benchmarks.processes import PIXELSTORE, ROOT, Cost, environment, measure
from conformance.drivers.catalog import DRIVERS
from reports.stored import load_result

_DRIVER = "llvmpipe"
_HUGE_STRIDES = r"rowlen\d{7}|imgheight\d{5}"
_GPU_WAIT = 0.0003
_ONE_CASE = "gl-core.TexImage2D.2d.rgb8.rgb-ubyte.3x2.client.align1"
_LAYOUT = ("layout", "--size", "390x449", "--format", "RGB", "--type", "UNSIGNED_BYTE")


def _row(what: str, measured: str) -> None:
    print(f"| {what} | {measured} |", flush=True)


def _ratio(what: str, ours: float, theirs: float, unit: str = "s") -> None:
    _row(what, f"{ours:.1f} {unit} / {theirs:.1f} {unit} = {ours / theirs:.2f}")


def _run(output: Path, *options: str | Path, watch_memory: bool = False, **variables: str) -> Cost:
    return measure(
        *PIXELSTORE,
        "run",
        "--driver",
        _DRIVER,
        "--output",
        output,
        *options,
        watch_memory=watch_memory,
        **variables,
    )


def _cases(output: Path) -> int:
    return sum(load_result(output / _DRIVER).counts.values())


def _default_run(output: Path, repeats: int) -> None:
    pytest = (sys.executable, "-m", "pytest", "conformance", "--driver", _DRIVER, "--jobs", "1")
    rounds = [
        (
            measure(*pytest).seconds,
            _run(output, "--jobs", "2").seconds,
            piglit_seconds(DRIVERS[_DRIVER].environment()),
            _run(output, "--jobs", "1").seconds,
            _run(output / "smoke", "--jobs", "1", "--level", "smoke").seconds,
        )
        for _ in range(repeats)
    ]
    under_pytest, two_jobs, piglit, one_job, smoke = map(median, zip(*rounds, strict=True))
    _ratio(f"Default run of {_cases(output):,} cases, one job, against piglit", one_job, piglit)
    _ratio(f"`smoke`, {_cases(output / 'smoke'):,} cases, one job, against piglit", smoke, piglit)
    _ratio("One job against two", one_job, two_jobs)
    _ratio("`pytest conformance` against `pixelstore run`", under_pytest, one_job)


def _waits(output: Path) -> None:
    log = output / "waits.log"
    seconds = _run(output, "--jobs", "1", watch_memory=False, **waits.variables(log, _GPU_WAIT)).seconds
    count, cases = log.stat().st_size, _cases(output)
    _row("Waits per case, triage included", f"{count:,} / {cases:,} = {count / cases:.2f}")
    _row(f"Default run, one job, with {_GPU_WAIT * 1000:g} ms added to each wait", f"{seconds:.1f} s")


def _levels(output: Path, levels: list[str]) -> None:
    per_case = {}
    for level in levels:
        options = ("--jobs", "1", "--level", level, "--exclude-tests", _HUGE_STRIDES)
        cost = _run(output, *options, watch_memory=True)
        per_case[level] = cost.seconds / _cases(output) * 1e6
        _row(f"Largest process at `{level}`", f"{cost.peak_megabytes:.0f} MB")
    if "full" in per_case:
        _ratio("Time per case, `full` against `quick`", per_case["full"], per_case["quick"], "µs")


def _start_up(output: Path) -> None:
    commands = {
        "One `--case`": ("run", "--driver", _DRIVER, "--case", _ONE_CASE, "--output", str(output)),
        "`--help`": ("--help",),
        "`layout`": _LAYOUT,
    }
    for name, arguments in commands.items():
        _row(name, f"{min(measure(*PIXELSTORE, *arguments).seconds for _ in range(5)):.2f} s")


def _where_the_time_goes(output: Path) -> None:
    command = [sys.executable, "-m", "benchmarks.breakdown", _DRIVER, str(output)]
    parts = json.loads(subprocess.check_output(command, cwd=ROOT, env=environment()))
    total = sum(parts.values()) - parts[SERIAL]
    print(f"\n| Part of a run of {total:.1f} s | Seconds | Share |\n|---|---|---|")
    for name, seconds in parts.items():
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
    print("| Measure | Result |\n|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        _start_up(Path(folder))
        _default_run(Path(folder), max(1, arguments.repeats))
        _waits(Path(folder))
        _levels(Path(folder), ["quick"] if arguments.without_full else ["quick", "full"])
        _where_the_time_goes(Path(folder))


if __name__ == "__main__":
    main()
