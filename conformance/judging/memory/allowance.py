"""Keeping a case within the memory that a phone or a board can spare."""

from cases.scripts.steps import Steps

_BUFFER_ALLOCATIONS = ("glBufferData", "glBufferStorage", "glNamedBufferData", "glNamedBufferStorage")


def check_allowance(steps: Steps, allowance: int) -> None:
    """Raises MemoryError if a step moves or allocates more bytes than that at once."""
    for name, arguments in steps:
        sizes = [len(one) for one in arguments if type(one) is bytes]
        if name in _BUFFER_ALLOCATIONS:
            _, buffer_size, *_ = arguments
            sizes.append(buffer_size)
        if sizes and max(sizes) > allowance:
            raise MemoryError(f"{name} needs {max(sizes)} bytes, and the device can spare {allowance}")
