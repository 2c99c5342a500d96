"""Faults in conversions, at real sizes, and on particular sources and destinations."""

IMAGES = ()
