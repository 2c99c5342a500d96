"""A case as a C program that needs nothing from this project."""

from reports.reproducer.building import build_line
from reports.reproducer.program import c_source

__all__ = ["build_line", "c_source"]
