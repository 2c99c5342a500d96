"""Rounding whole numbers."""


def divide_rounding_up(value: int, divisor: int) -> int:
    return (value + divisor - 1) // divisor


def round_up(value: int, multiple: int) -> int:
    return (value + multiple - 1) // multiple * multiple


def round_down(value: int, multiple: int) -> int:
    return value - value % multiple
