"""The traits of a case, in words."""

from cases.case import Transfer
from cases.catalog.sequences import SEQUENCES
from cases.catalog.states import STATES
from cases.catalog.surfaces import SURFACE_OPTIONS
from reference.parameters import BY_FIELD, opposite

_MEMORIES = {
    "client-end": "memory that ends at the last pixel",
    "client-start": "memory that starts at the pointer",
    "buffer-exact": "a buffer that ends at the last pixel",
    "buffer-short": "a buffer one byte short",
    "buffer-mapped": "a persistently mapped buffer",
    "buffer-start": "an offset of zero",
    "buffer-far": "an offset beyond 1 MiB",
    "buffer-static": "a buffer of usage STATIC_COPY",
    "bufsize-short": "a bufSize one byte short",
    "bufsize-negative": "a negative bufSize",
    "buffer-bufsize-short": "a short bufSize beside a buffer",
    "imagesize-wrong": "a wrong imageSize",
}
_TRAITS = {
    "padding": "padded rows",
    "buffer": "a pixel buffer",
    "stride": "a huge stride",
    "listed": "a display list",
    "level": "a level above 0",
    "immutable": "immutable storage",
    "size": "a large image",
}
_TARGETS = {
    "1darray": "1D array",
    "2darray": "2D array",
    "cubearray": "cube array",
    "face": "cube face",
    "rect": "rectangle",
    "cube": "whole cube",
}


def parameter_name(case: Transfer, field: str) -> str:
    return BY_FIELD[case.subject.entry.family.direction, field].name


def condition(case: Transfer, trait: str, value: str) -> str:
    subject = case.subject
    if trait in case.store._fields:
        number = getattr(case.store, trait)
        if value == "lsb first":
            return f"{parameter_name(case, trait)} {number} under {parameter_name(case, 'lsb_first')}"
        if value == "below":
            return f"{parameter_name(case, trait)} below the {'width' if trait == 'row_length' else 'height'}"
        return parameter_name(case, trait) + ("" if isinstance(number, bool) else f" {number}")
    if trait == "sequence":
        return SEQUENCES[value].words
    if trait in STATES:
        return STATES[trait].words
    if trait in SURFACE_OPTIONS:
        return SURFACE_OPTIONS[trait].words
    particular = {
        "shift": f"an offset of {case.shift}",
        "memory": _MEMORIES.get(value, value),
        "opposite": f"{opposite(subject.entry.family.direction)} modes set",
        "place": "a region inside the image" if value == "inset" else "a region over the framebuffer's edge",
        "entry": "gl" + value,
        "target": f"a {_TARGETS.get(value, value.upper())} texture",
    }
    return particular.get(trait) or _TRAITS[trait]
