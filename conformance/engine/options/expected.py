"""Reading the files that say what a run expects."""

from argparse import Namespace
from dataclasses import replace

from conformance.triage.known.files import load_issue_files
from reports.inputs.expectations import Expectations, load_expectations


def expectations_from(arguments: Namespace) -> Expectations:
    """Read the files of --baseline, --skips, --flakes and --known-issues."""
    expectations = load_expectations(arguments.baseline, arguments.skips, arguments.flakes)
    return replace(expectations, known_issues=load_issue_files(arguments.known_issues))
