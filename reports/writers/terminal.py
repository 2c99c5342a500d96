"""Lines that both fronts print."""

import shlex
from collections.abc import Iterable, Mapping

from reports.records import DriverInfo, StaleEntry, Status
from reports.text import counted


def plain(text: str) -> str:
    """A driver's text without the characters that could move the cursor or colour the terminal."""
    return "".join(character if character.isprintable() or character == "\n" else "?" for character in text)


def introduction(driver: DriverInfo) -> str:
    """The lines that say which driver is being tested."""
    lines = [f"{driver.name}: {driver.renderer}, through {driver.route}"]
    if driver.device:
        lines.append(f"  on {driver.device.model} ({driver.device.system})")
    lines += (f"  {api}: {context.version_string}" for api, context in driver.contexts.items())
    lines += (f"  {api}: not offered ({reason})" for api, reason in driver.unavailable.items())
    lines += (f"  {remark}" for remark in driver.remarks)
    if driver.software:
        lines.append("  This is a software renderer: no GPU is being tested.")
    return plain("\n".join(lines))


def tally(counts: Mapping[Status, int]) -> str:
    """Such as "1,200 Pass, 3 Fail"."""
    return ", ".join(f"{counts[status]:,} {status}" for status in Status if counts.get(status))


def about_stale_entry(entry: StaleEntry) -> str:
    outcome = f"now fails in another way, with {entry.symptom}" if entry.symptom else "passes"
    return plain(f"No longer reproduces, in {entry.file}: {entry.title} ({entry.example} {outcome})")


def about_shortage(cases: int) -> str:
    return f"Skipped for lack of memory: {counted(cases, 'case')}; fewer jobs may help"


def rerun_command(driver: DriverInfo, case_id: str, after: Iterable[str] = ()) -> str:
    """The command that runs one case again on the same driver, after the cases that it needs."""
    options = [("driver", driver.name), *driver.selection.items()]
    choice = [f"--{name} {_quoted(value)}" for name, value in options]
    earlier = [f"--after {one}" for one in after]
    return " ".join(["pixelstore run", *choice, "--strict", *earlier, f"--case {case_id}"])


def _quoted(value: str) -> str:
    """A value for a shell. A Windows path goes in double quotes, which every shell of that system takes."""
    is_windows_path = "\\" in value
    if is_windows_path and set(value).isdisjoint('"$`'):
        return f'"{value}"'
    return shlex.quote(value)
