"""Filling and reading the other levels and faces of a texture, which the call under test must leave alone."""

from cases.layouts import control_layout
from cases.scripts.controls import Controls
from cases.scripts.data.legible import repeating
from cases.scripts.data.patterns import pool, value_mask_for
from cases.scripts.fixture import Fixture
from cases.scripts.steps import GET_ERROR, Step


def fill_other_images(fixture: Fixture, controls: Controls, seed: int) -> list[Step]:
    steps: list[Step] = []
    images = zip(fixture.surface.other_images, controls.others, strict=True)
    for number, (image, its_controls) in enumerate(images):
        size = control_layout(image.extent, image.fill_format).required_bytes
        data = pool(value_mask_for(image.fill_format), prefill=True).take(seed + number, size)
        steps += its_controls.fill(repeating(data))
    return steps


def read_other_images(controls: Controls) -> list[Step]:
    steps: list[Step] = []
    for its_controls in controls.others:
        steps += its_controls.read_back
    return [*steps, GET_ERROR]
