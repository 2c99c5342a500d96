"""What a device costs: `smoke` for ES through adb and ssh, against the local run. It needs root.

    tools/setup-devices.sh .venv/devices
    python -m benchmarks.remote [.venv/devices]

The device is this machine with its llvmpipe, so the difference is the cost of the agent and the link.
"""

import os
import subprocess
import sys
import time
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from benchmarks.device_lab import SSH_HOST, DeviceLab
from conformance.drivers.remote.channel import Channel
from reports.stored import load_result

_ROOT = Path(__file__).resolve().parent.parent
_RUN = ("run", "--driver=llvmpipe", "--level=smoke", "--api=gles2", "--api=gles3", "--jobs=1", "--output=out")
_ROUNDS = 5
_ADDED_SECONDS = 0.001
_MOST_TIMES_LOCAL = 4
_LOG, _DELAY = "PIXELSTORE_TRIPS_LOG", "PIXELSTORE_TRIPS_DELAY"


def watch_trips() -> None:
    """In a worker: log the bytes of each round trip, and lengthen it."""
    log, delay = os.open(os.environ[_LOG], os.O_WRONLY | os.O_APPEND), float(os.environ[_DELAY])
    exchange = Channel.exchange

    def watched(self: Channel, requests: bytes, reply_size: int) -> bytes:
        end = time.perf_counter() + delay
        os.write(log, b"%d %d\n" % (len(requests), reply_size))
        # Sleeping would overshoot by a large part of so short a time.
        while time.perf_counter() < end:
            pass
        return exchange(self, requests, reply_size)

    Channel.exchange = watched  # type: ignore[method-assign]


def _watching(folder: Path, delay: float) -> dict[str, str]:
    """The variables under which a run calls `watch_trips`. They empty its log."""
    (folder / "sitecustomize.py").write_text("from benchmarks.remote import watch_trips\nwatch_trips()\n")
    (folder / "trips").write_bytes(b"")
    return {"PYTHONPATH": f"{folder}{os.pathsep}{_ROOT}", _LOG: str(folder / "trips"), _DELAY: str(delay)}


def _seconds(lab: DeviceLab, *options: str, **variables: str) -> float:
    command = lab.command(sys.executable, "-m", "conformance", *_RUN, *options)
    environment = lab.environment | {"PYTHONPATH": str(_ROOT)} | variables
    start = time.perf_counter()
    subprocess.run(command, env=environment, stdout=subprocess.DEVNULL, check=True)
    return time.perf_counter() - start


def main(programs: Path) -> None:
    with TemporaryDirectory() as home, DeviceLab(programs, Path(home)) as lab:
        # The first run also compiles the agent.
        _seconds(lab, "--adb", **_watching(lab.home, 0))
        trips = [line.split() for line in (lab.home / "trips").read_text().splitlines()]
        cases = sum(load_result(lab.home / "out" / "llvmpipe").counts.values())
        rounds = [
            {
                "local": _seconds(lab),
                "adb": _seconds(lab, "--adb"),
                "ssh": _seconds(lab, f"--ssh={SSH_HOST}"),
                "adb, 1 ms added to each trip": _seconds(lab, "--adb", **_watching(lab.home, _ADDED_SECONDS)),
            }
            for _ in range(_ROUNDS)
        ]
    sent, received = (sum(map(int, column)) for column in zip(*trips, strict=True))
    print(f"{cases:,} cases; for each, {len(trips) / cases:.1f} round trips, ", end="")
    print(f"{sent / cases:,.0f} bytes sent and {received / cases:,.0f} received")
    local = median(one["local"] for one in rounds)
    for name in rounds[0]:
        times = [one[name] for one in rounds]
        spread = f"{min(times):.2f} to {max(times):.2f}"
        print(f"{name}: {median(times):.2f} s ({spread}), {median(times) / local:.1f} times local")
    print(f"The aim for adb is at most {_MOST_TIMES_LOCAL} times local.")


if __name__ == "__main__":
    main(Path(sys.argv[1]) if sys.argv[1:] else _ROOT / ".venv" / "devices")
