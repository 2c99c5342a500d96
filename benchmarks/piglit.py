"""The yardstick: piglit's programs for pixel transfers, one at a time."""

import subprocess
from pathlib import Path
from time import perf_counter

from benchmarks.processes import environment


def piglit_seconds(variables: dict[str, str]) -> float:
    folder = next(Path("/usr/lib").glob("*/piglit/bin"), None)
    if folder is None:
        raise SystemExit("piglit is not installed; on Debian: sudo apt-get install piglit")
    lines = Path(__file__).with_name("piglit-programs.txt").read_text().splitlines()
    start = perf_counter()
    for program, *arguments in (line.split() for line in lines if not line.startswith("#")):
        subprocess.run(
            [folder / program, *arguments, "-auto", "-fbo"],
            cwd=folder,
            env=environment(PIGLIT_PLATFORM="surfaceless_egl", **variables),
            stdin=subprocess.DEVNULL,
            capture_output=True,
        )
    return perf_counter() - start
