"""Faults that need a particular class of value."""

VALUES = ()
