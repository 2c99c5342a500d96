"""Telling a driver that is short of memory from one that refuses a legal call with OUT_OF_MEMORY."""

from math import prod

from cases.case import Transfer
from cases.catalog.surfaces import SURFACE_OPTIONS
from cases.ids import parse_case
from cases.layouts import transfer_layout
from cases.scripts.transfer import build
from conformance.judging.executor import Executor
from conformance.judging.judgement import run_script
from conformance.judging.observation import OUT_OF_MEMORY
from conformance.judging.preparation import Preparation
from conformance.verdict import Verdict

_LITTLE_BYTES = 1 << 16
_LARGEST_TEXEL = 16
_LARGER_TRANSFER = "TexImage2D.2d.rgba.rgba-ubyte.256x256.client.calm"
"""It takes four times `_LITTLE_BYTES`."""


def needs_little_memory(case: Transfer) -> bool:
    """Whether its storage and its client data are both so small that any working driver has room."""
    subject = case.subject
    storages = [subject.extent, *(SURFACE_OPTIONS[name].least_storage for name in subject.surface)]
    storage_bytes = max(map(prod, storages)) * _LARGEST_TEXEL
    client_bytes = transfer_layout(subject, case.store).required_bytes
    return max(storage_bytes, client_bytes) <= _LITTLE_BYTES


def driver_has_memory(executor: Executor, preparation: Preparation) -> bool:
    """Whether a plain transfer that is larger than any little one gets its memory."""
    case = parse_case(f"{preparation.profile.api}.{_LARGER_TRANSFER}")
    assert isinstance(case, Transfer)
    fixture = preparation.fixture_for(case)
    if isinstance(fixture, Verdict):
        has_memory = False
    else:
        observed = run_script(executor, build(case, case.id, fixture, None))
        has_memory = OUT_OF_MEMORY not in observed.errors
    preparation.tear_down()
    return has_memory
