"""Faults that need other state, or other calls around the transfer."""

SEQUENCES = ()
