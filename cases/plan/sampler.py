"""Seeded choices of subjects for one entry point."""

from collections.abc import Iterator
from functools import cache, cached_property
from itertools import chain, islice

from cases.case import Size, Subject
from cases.catalog.availability import is_es
from cases.catalog.entries import CLEAR_BUFFER, CLEAR_TEXTURE, Entry
from cases.catalog.internals import Pixels, alike, unit_of
from cases.catalog.memories import MEMORIES, Memory
from cases.catalog.pairings import Pairing, pairings
from cases.catalog.targets import TARGETS, Target
from cases.legality import mode_fields, subject_problem, takes_memory, targets_for
from cases.plan.modes import ModeSampler
from reference import BlockFormat, PixelFormat, Store, layout

FULL_ROUNDS = 4
"""The first is `quick`. Each later one draws other sizes, targets and values for the same families."""
_SHAPE_STEP = 4
_USUAL_TARGETS = ("2d", "3d", "2darray")
CLASSIC_ENTRIES = ("TexImage2D", "TexSubImage2D", "TexSubImage3D", "GetTexImage", "ReadPixels", "DrawPixels")


@cache
def _telling_widths(pixels: PixelFormat) -> tuple[int, ...]:
    """The small widths at which the alignments give the most different strides."""
    widths = range(9, 26) if pixels.is_bitmap else range(2, 12)

    def strides(width: int) -> int:
        return len({layout((width, 1), pixels, Store(alignment)).row_stride for alignment in (1, 4, 8)})

    most = max(map(strides, widths))
    return tuple(width for width in widths if strides(width) == most)


@cache
def _one_of_each_kind(targets: tuple[Target, ...], face: int) -> tuple[Target, ...]:
    kinds = {target.kind: target for target in targets}
    return tuple(TARGETS[f"face{face}"] if kind == "face" else target for kind, target in kinds.items())


@cache
def usable_pairings(api: str, entry: Entry) -> dict[Pairing, tuple[Target, ...]]:
    """Those that some target takes, with their targets."""
    return {row: found for row in pairings(api, entry) if (found := targets_for(api, entry, row.internal))}


class Sampler(ModeSampler):
    def __init__(self, api: str, entry: Entry, round_number: int, covering_api: str = "") -> None:
        """Round 0 is `quick`. `covering_api` is another API of the plan that has most of these transfers."""
        self.api, self.entry, self.round = api, entry, round_number
        self.covering_api = covering_api if covering_api and entry.needs.on(covering_api) is not None else ""
        self._targets = usable_pairings(api, entry)
        self.pairings = list(self._targets)
        self._by_target: dict[Target, list[Pairing]] = {}
        super().__init__(mode_fields(api, entry.family.direction), f"{api}.{entry.name}.{round_number}")
        self._face = self.pick(range(6))
        self.roomy_memories = self.memories("client", "buffer")
        # Canaries already show a write past the end, and a twin would cost a read-back a second wait.
        client = "client" if entry.family.direction == "pack" else "client-end"
        self.tight_memories = self.memories(client, "buffer-exact") or self.roomy_memories

    def repeats(self, pairing: Pairing) -> bool:
        """Whether the covering API tries this pairing too."""
        return pairing in self._covered_pairings

    @cached_property
    def _covered_pairings(self) -> frozenset[Pairing]:
        return frozenset(pairings(self.covering_api, self.entry) if self.covering_api else ())

    @cached_property
    def first_pairings(self) -> dict[Pixels, Pairing]:
        """For each client format, the pairing that needs no conversion, if there is one."""
        return {pairing.pixels: pairing for pairing in reversed(self.pairings)}

    @property
    def obeys_modes(self) -> bool:
        return self.entry.family.obeys_modes and not (self.entry.family.compressed and is_es(self.api))

    @property
    def is_classic(self) -> bool:
        """Whether other entry points tend to share this one's code. If so it gets more cases."""
        return self.entry.name in CLASSIC_ENTRIES

    def memories(self, *names: str) -> list[Memory]:
        return [MEMORIES[name] for name in names if takes_memory(self.api, self.entry, MEMORIES[name])]

    def legal_targets(self, pairing: Pairing) -> tuple[Target, ...]:
        return targets_for(self.api, self.entry, pairing.internal)

    def targets(self, pairing: Pairing) -> list[Target]:
        """One of each kind that suits the pairing."""
        targets = self.legal_targets(pairing)
        if not self.round and self.needs_shader(pairing):
            usual = ("2d", "2darray") if is_es(self.api) else _USUAL_TARGETS
            targets = tuple(t for t in targets if t.name in usual)[:1] or targets[:1]
        return list(_one_of_each_kind(targets, self.pick(range(6))))

    def flat_and_layered(self, pairing: Pairing) -> list[Target]:
        """A target with rows and one with images, where the entry point has both. Usual ones are favoured."""
        every = self.targets(pairing)
        targets = [target for target in every if target.dimensions > 1] or every
        groups = ([t for t in targets if t.dimensions < 3], [t for t in targets if t.dimensions == 3])
        return [
            self.pick(rows + [t for t in rows if t.name in _USUAL_TARGETS] * 2) for rows in groups if rows
        ]

    @cached_property
    def all_targets(self) -> list[Target]:
        targets = tuple(chain.from_iterable(self._targets.values()))
        return list(_one_of_each_kind(targets, self._face))

    @cached_property
    def main_targets(self) -> list[Target]:
        """The simplest with rows and the simplest with images; or else the one that has neither."""
        first = {target.dimensions: target for target in reversed(self.all_targets)}
        return [first[count] for count in (2, 3) if count in first] or self.all_targets[:1]

    def needs_shader(self, pairing: Pairing) -> bool:
        """Whether the case samples its texture, or a driver is likely to in order to decode it.

        Each new combination of format, target and level then costs a compilation, so `quick` has few.
        """
        internal, family = pairing.internal, self.entry.family
        if is_es(self.api):
            return family.direction == "unpack" and internal.es_renderable is None
        return not family.compressed and isinstance(internal.native, BlockFormat)

    def pairings_for(self, target: Target) -> list[Pairing]:
        """In the first round, those that need no shader, if there are any."""
        if target not in self._by_target:
            found = (row for row, targets in self._targets.items() if target in targets)
            plain = [row for row, targets in self._affordable if target in targets]
            self._by_target[target] = plain or list(islice(found, 1))
        return self._by_target[target]

    @cached_property
    def _affordable(self) -> list[tuple[Pairing, tuple[Target, ...]]]:
        return [row for row in self._targets.items() if self.round or not self.needs_shader(row[0])]

    def one_per_shape(self, among: list[Pairing]) -> list[Pairing]:
        """A pairing for each size of pixel and element. The first round takes the commonest."""
        shapes: dict[object, list[Pairing]] = {}
        for pairing in among:
            pixels = pairing.pixels
            shape = pixels.family if isinstance(pixels, BlockFormat) else alike(pixels)
            shapes.setdefault(shape, []).append(pairing)
        return [self.pick(group) if self.round else group[0] for group in shapes.values()]

    def some_shapes(self, among: list[Pairing]) -> list[Pairing]:
        """Like `one_per_shape`. In the first round, only a classic entry point gets them all."""
        shapes = self.one_per_shape(among)
        if self.round or self.is_classic or len(shapes) <= _SHAPE_STEP:
            return shapes
        return [shapes[0], *shapes[1 + self.pick(range(_SHAPE_STEP)) :: _SHAPE_STEP]]

    def subjects(self, pairings: list[Pairing], **fixed: object) -> Iterator[Subject]:
        for pairing in pairings:
            yield self.subject(pairing, self.pick(self.targets(pairing)), None, **fixed)

    def size(self, pixels: Pixels) -> Size:
        """A small size with several rows and images, at which every mode can move an address."""
        if isinstance(pixels, BlockFormat):
            width, height = (
                self.pick((2, 3)) * side - self.pick((0, 0, 1)) for side in (pixels.width, pixels.height)
            )
            return width, height, 2
        return self.pick(_telling_widths(alike(pixels))), self.pick((2, 3, 3, 4)), self.pick((2, 2, 3))

    def subject(self, pairing: Pairing, target: Target, size: Size | None = None, **fixed: object) -> Subject:
        """A legal subject near the size asked for, with its other options drawn at random unless fixed."""
        size = size or self._telling_size(pairing, target)
        options = {
            "place": "inset" if self.entry.takes_region and self.chance(0.6) else "whole",
            "level": self.pick((0, 0, 0, 1, 1, 2))
            if max(size) < 40 and (self.round or not self.needs_shader(pairing))
            else 0,
            "immutable": self.chance(0.4),
        }
        # Options that the entry point or format cannot have are given up one after the other.
        for dropped in ((), ("immutable",), ("level",), ("immutable", "level"), tuple(options)):
            chosen = {name: value for name, value in options.items() if name not in dropped} | fixed
            shape = self._fitted(size, target, pairing, chosen.get("place", "whole") == "whole")
            subject = Subject(self.api, self.entry, target, *pairing, shape, **chosen)  # type: ignore[arg-type]
            if not (problem := subject_problem(subject)):
                return subject
        raise AssertionError(f"{subject.id}: {problem}")

    def _telling_size(self, pairing: Pairing, target: Target) -> Size:
        block = pairing.internal.native
        if not isinstance(block, BlockFormat):
            return self.size(pairing.pixels)
        if isinstance(pairing.pixels, PixelFormat):
            # Only whole blocks of an encoder's output are compared.
            return self.pick((9, 11, 12)), self.pick((5, 12)), 3
        width, height, depth = self.size(block)
        if target.dimensions < 3:
            return width, height, depth
        # The image stride is ambiguous unless the height is in whole blocks.
        side = block.height * (2 if block.height > 4 else 3)
        return side if target.is_cube else width, side, depth

    def _fitted(self, size: Size, target: Target, pairing: Pairing, is_whole: bool) -> Size:
        family = self.entry.family
        width, height, depth = size
        if not self.round and self.needs_shader(pairing) and not target.is_cube:
            # Sides that are powers of two select other shaders.
            width, height, depth = (
                side + (side & (side - 1) == 0) * (2 if side == 1 else 1) for side in size
            )
        if family.surface == "stipple":
            return 32, 32
        if family in (CLEAR_TEXTURE, CLEAR_BUFFER):
            width = height = depth = 1
        if target.is_cube and is_whole:
            height = width
            depth = depth if self.entry.takes_region else 6
        elif target.is_cube:
            # A face is square, so a region inside it cannot end with the texture on both sides.
            across, down = unit_of(pairing.internal.native)
            width, height = width + -width % across, height + -height % down
        return (
            min(width, 32) if family.surface == "pixel map" else width,
            height,
            1 if family.copies else depth,
        )[: target.dimensions]
