"""The pixel transfers in an apitrace capture. No driver is needed to find them."""

from conformance.traces.reading import read_trace
from conformance.traces.summary import Misuse, Occurrences, TraceSummary

__all__ = ["Misuse", "Occurrences", "TraceSummary", "read_trace"]
