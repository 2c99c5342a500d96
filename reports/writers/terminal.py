"""Lines that both fronts print."""

import shlex
from collections.abc import Iterable, Mapping

from reports.records import DriverInfo, StaleEntry, Status
from reports.text import counted


def plain(text: str) -> str:
    """A driver's text, unable to move the cursor or colour the terminal."""
    return "".join(character if character.isprintable() or character == "\n" else "?" for character in text)


def introduction(driver: DriverInfo) -> str:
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
    return ", ".join(f"{counts[status]:,} {status}" for status in Status if counts.get(status))


def about_stale_entry(entry: StaleEntry) -> str:
    outcome = f"now fails in another way, with {entry.symptom}" if entry.symptom else "passes"
    return plain(f"No longer reproduces, in {entry.file}: {entry.title} ({entry.example} {outcome})")


def about_shortage(cases: int) -> str:
    return f"Skipped for lack of memory: {counted(cases, 'case')}; fewer jobs may help"


def rerun_command(driver: DriverInfo, case_id: str, after: Iterable[str] = ()) -> str:
    options = [("driver", driver.name), *driver.selection.items()]
    words = [f"--{name} {_quoted(value)}" for name, value in options]
    return " ".join(
        ["pixelstore run", *words, "--strict", *(f"--after {one}" for one in after), f"--case {case_id}"]
    )


def _quoted(value: str) -> str:
    """A Windows path goes in double quotes, which every shell of that system takes."""
    return f'"{value}"' if "\\" in value and not set(value) & set('"$`') else shlex.quote(value)
