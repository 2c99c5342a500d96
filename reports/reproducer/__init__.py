"""A case as a C program that needs nothing from this project."""

from reports.reproducer.program import c_source

__all__ = ["c_source"]
