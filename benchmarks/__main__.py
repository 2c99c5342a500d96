"""Runs every benchmark on llvmpipe and prints the tables."""

import argparse
import json
import os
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


def _times(what: str, seconds: list[float], comparison: str = "") -> None:
    """A row with the median and the spread."""
    spread = f"{min(seconds):.1f} to {max(seconds):.1f}"
    _row(what, f"{median(seconds):.1f} s ({spread}){comparison}")


def _default_run(output: Path, repeats: int) -> None:
    """The commands take turns, so that a machine whose speed drifts slows them all alike."""
    pytest = (sys.executable, "-m", "pytest", "conformance", "--driver", _DRIVER, "--jobs", "1")
    piglit, one_job, two_jobs, smoke, under_pytest = [], [], [], [], []
    for _ in range(repeats):
        piglit.append(piglit_seconds(DRIVERS[_DRIVER].environment()))
        one_job.append(_run(output, "--jobs", "1").seconds)
        two_jobs.append(_run(output, "--jobs", "2").seconds)
        smoke.append(_run(output / "smoke", "--jobs", "1", "--level", "smoke").seconds)
        under_pytest.append(measure(*pytest).seconds)

    def share(seconds: list[float], of: list[float]) -> str:
        return f"{median(seconds) / median(of):.2f}"

    _times("piglit's transfer tests", piglit)
    _times(f"Default run of {_cases(output):,} cases", one_job, f", {share(one_job, piglit)} of piglit")
    _times(f"`smoke`, {_cases(output / 'smoke'):,} cases", smoke, f", {share(smoke, piglit)} of piglit")
    _times("Default run with two jobs", two_jobs, f", {share(one_job, two_jobs)} times as fast")
    _times("`pytest conformance`", under_pytest, f", {share(under_pytest, one_job)} of the default run")


def _first_run(output: Path) -> None:
    """With empty caches, as on a new machine. It fills them for the other measurements."""
    _row(
        "First run, with no stored plan and no compiled shaders",
        f"{_run(output, '--jobs', '1').seconds:.1f} s",
    )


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
    parser.add_argument("--repeats", type=int, default=3, help="the number of rounds of the timed runs")
    parser.add_argument("--without-full", action="store_true", help="leave out the longest measurement")
    arguments = parser.parse_args()
    print("| Measure | Result |\n|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        os.environ["PIXELSTORE_CACHE"] = str(Path(folder, "plans"))
        os.environ["MESA_SHADER_CACHE_DIR"] = str(Path(folder, "shaders"))
        _first_run(Path(folder))
        # piglit's shaders are compiled before it is timed, too.
        piglit_seconds(DRIVERS[_DRIVER].environment())
        _start_up(Path(folder))
        _default_run(Path(folder), max(1, arguments.repeats))
        _waits(Path(folder))
        _levels(Path(folder), ["quick"] if arguments.without_full else ["quick", "full"])
        _where_the_time_goes(Path(folder))


if __name__ == "__main__":
    main()
