"""Sizes in whole pages or blocks."""


def round_up(size: int, unit: int) -> int:
    return (size + unit - 1) // unit * unit
