"""What each level guarantees. A level has the guarantees of those before it."""

from cases.case import Probe
from cases.catalog.availability import is_es
from cases.catalog.entries import BLOCK_QUERY, BLOCK_UPLOAD, QUERY, READ, UPLOAD
from cases.plan.dimensions import (
    ANY_MEMORY,
    BITMAP_FORMAT,
    BLOCK_CODEC,
    BLOCK_FIT,
    CALM,
    CLASSIC_COMMAND,
    CLIENT_FORMAT,
    COMMAND,
    CONVERSION,
    COSTLY_SEQUENCE,
    CUBE_FACE,
    DISPLAY_LIST,
    EARLY_RETURN_SEQUENCE,
    EDGE,
    EVERYDAY_FORMAT,
    EXACT_MEMORY,
    EXTREMES,
    FAST_FORMAT,
    FIRST_TWO_LEVELS,
    FLAT,
    FORMAT_AND_TYPE,
    FORMAT_CLASS,
    FRAME,
    IN_BUFFER,
    LARGE_FRAME,
    LARGE_SIZE,
    LEGAL_PAIRING,
    LEVEL,
    LONG_SIDE,
    MEMORY,
    MEMORY_SEQUENCE,
    OFFSET,
    OTHER_FORMAT,
    OTHER_IMAGES,
    PADDED_BLOCK_CODEC,
    PIXEL_SIZE,
    REGION,
    REPEAT_SEQUENCE,
    ROWS_OR_IMAGES,
    SECOND_NAME,
    SEQUENCE,
    SEQUENCE_SIZE,
    SIZE,
    SPECIAL_MEMORY,
    STATE,
    STATE_GROUP,
    STORAGE,
    SURFACE,
    TARGET,
    TWO_SURFACE_OPTIONS,
    TYPE_CLASS,
    WIDE_ROW,
    WIDTH,
    WINDOW,
)
from cases.plan.mode_dimensions import (
    ADDRESSING_AND_ORDERS,
    ALIGNMENT,
    ALL_MODES,
    ALL_MODES_MOVING,
    ALONE_OR_ALL,
    ANY_MODE_ALONE,
    BIT_ORDER,
    BIT_SKIP,
    BLOCK_PARAMETERS,
    EACH_MODE,
    EQUAL_LENGTH,
    EVERY_MODE_SET,
    FAR_VALUE,
    IDLE_MODES,
    INSIDE_A_BLOCK,
    MODE_ALONE,
    MODE_VALUE,
    NONE_OR_ALL,
    ORDER_ALONE,
    STRIDE_OF_2_GIB,
    STRIDE_OF_256_MIB,
    THREE_MODES,
    TWO_LENGTHS,
    TWO_MODES,
)
from cases.plan.terms import CommandKind, Guarantee, any_of
from cases.rules.state_tests import probes, value_token


def _obeys_modes(kind: CommandKind) -> bool:
    return kind.family.obeys_modes


def _addresses_by_modes(kind: CommandKind) -> bool:
    """Whether the modes move its pixels. ES ignores them for compressed data."""
    return kind.family.obeys_modes and not (kind.family.compressed and is_es(kind.api))


def _has_plain_pixels(kind: CommandKind) -> bool:
    return kind.family.obeys_modes and not kind.family.compressed and not kind.entries[0].only


def _has_block_parameters(kind: CommandKind) -> bool:
    return kind.family.compressed and not is_es(kind.api)


def _updates_or_reads(kind: CommandKind) -> bool:
    return kind.family in (UPLOAD, QUERY, READ, BLOCK_UPLOAD, BLOCK_QUERY) and not kind.defines_storage


def _updates_or_reads_pixels(kind: CommandKind) -> bool:
    return _updates_or_reads(kind) and not kind.family.compressed


def _reads_pixels_or_updates_in_desktop_gl(kind: CommandKind) -> bool:
    return kind.family is READ or (kind.family is UPLOAD and not kind.defines_storage and not is_es(kind.api))


def _takes_a_mask(kind: CommandKind) -> bool:
    """Whether it moves a bitmap or a polygon stipple."""
    return kind.family.obeys_modes and bool(kind.entries[0].only)


def _unpacks(kind: CommandKind) -> bool:
    return kind.family.direction == "unpack"


_PLACE = any_of(REGION, EDGE)
_IMAGE = (TARGET, SIZE, _PLACE, LEVEL, STORAGE, DISPLAY_LIST)
_EVERY_DIMENSION = (
    COMMAND,
    FORMAT_CLASS,
    *_IMAGE,
    SURFACE,
    ANY_MEMORY,
    OFFSET,
    *EACH_MODE,
    CALM,
    STATE_GROUP,
    SEQUENCE,
)

SMOKE = (
    Guarantee(
        "each name of a command is called",
        each=(any_of(COMMAND, SECOND_NAME),),
        meets=(ALL_MODES,),
        in_every_api=True,
    ),
    Guarantee(
        "each command meets each target", each=(COMMAND, TARGET), meets=(ALL_MODES,), drawn=(MEMORY, REGION)
    ),
    Guarantee(
        "each command meets each mode alone",
        each=(COMMAND,),
        meets=(MEMORY, MODE_ALONE),
        where=_addresses_by_modes,
    ),
    Guarantee(
        "each class of client format meets each mode alone",
        each=(any_of(EVERYDAY_FORMAT, TYPE_CLASS, PADDED_BLOCK_CODEC),),
        meets=(MEMORY, MODE_ALONE),
        where=_updates_or_reads,
    ),
    Guarantee(
        "each command meets modes that must have no effect",
        each=(COMMAND,),
        meets=(MEMORY, any_of(IDLE_MODES, ADDRESSING_AND_ORDERS)),
    ),
    Guarantee(
        "each class of client format meets all modes at once, and modes that must have no effect",
        each=(any_of(EVERYDAY_FORMAT, TYPE_CLASS, PADDED_BLOCK_CODEC),),
        meets=(any_of(ALL_MODES_MOVING, IDLE_MODES),),
        drawn=(MEMORY,),
        where=_updates_or_reads,
    ),
    Guarantee("each command meets each offset", each=(COMMAND, OFFSET), meets=(ALL_MODES,), drawn=(MEMORY,)),
    Guarantee(
        "each everyday conversion is made",
        each=(CONVERSION,),
        meets=(ALL_MODES,),
        drawn=(MEMORY,),
        where=_updates_or_reads_pixels,
    ),
    Guarantee(
        "each class of every dimension occurs",
        each=(any_of(*_IMAGE, SURFACE, OFFSET, CALM, STATE_GROUP, SEQUENCE),),
        meets=(MEMORY, ALL_MODES),
        drawn=(REGION,),
        where=_updates_or_reads_pixels,
    ),
    Guarantee(
        "each kind of memory and class of value occurs",
        each=(any_of(SPECIAL_MEMORY, MODE_VALUE, TWO_MODES),),
        drawn=(MEMORY, ALL_MODES),
        where=_addresses_by_modes,
    ),
)

_FORMATS = (
    Guarantee(
        "each command, format and type meets every mode",
        each=(COMMAND, CLIENT_FORMAT),
        meets=(MEMORY, any_of(ALL_MODES_MOVING, ORDER_ALONE)),
        drawn=(TARGET, REGION, STORAGE, LEVEL, BLOCK_FIT),
        where=_obeys_modes,
    ),
    Guarantee(
        "each classic command, format and type meets each mode alone",
        each=(CLASSIC_COMMAND, CLIENT_FORMAT),
        meets=(MEMORY, MODE_ALONE),
        drawn=(REGION, STORAGE, BLOCK_FIT),
        where=_addresses_by_modes,
    ),
    Guarantee(
        "each command meets each mode alone on every format and on every type",
        each=(COMMAND, FORMAT_AND_TYPE),
        meets=(MEMORY, MODE_ALONE),
        drawn=(REGION, STORAGE),
        where=_addresses_by_modes,
    ),
    Guarantee(
        "each classic command, format and type meets modes without effect, and a length equal to the width",
        each=(CLASSIC_COMMAND, CLIENT_FORMAT),
        meets=(any_of(IDLE_MODES, ADDRESSING_AND_ORDERS, EQUAL_LENGTH),),
        drawn=(REGION, STORAGE, MEMORY),
    ),
    Guarantee(
        "each internal format is used",
        each=(OTHER_FORMAT,),
        meets=(MEMORY, ALL_MODES),
        drawn=(REGION,),
        where=_obeys_modes,
    ),
    Guarantee(
        "each everyday conversion meets each mode alone",
        each=(CONVERSION,),
        meets=(MEMORY, ALONE_OR_ALL),
        drawn=(REGION,),
        where=_has_plain_pixels,
    ),
    Guarantee(
        "each everyday format and conversion is read from the window",
        each=(any_of(EVERYDAY_FORMAT, CONVERSION), WINDOW),
        meets=(MEMORY, NONE_OR_ALL),
        drawn=(REGION,),
    ),
    Guarantee(
        "each everyday conversion keeps 0 and 1",
        each=(CONVERSION, EXTREMES),
        meets=(MEMORY,),
        drawn=(NONE_OR_ALL,),
    ),
    Guarantee(
        "each block encoder and decoder meets each mode alone",
        each=(CLASSIC_COMMAND, BLOCK_CODEC),
        meets=(MEMORY, ALONE_OR_ALL),
        where=_has_plain_pixels,
    ),
    Guarantee(
        "each skip of a bitmap meets each bit order",
        each=(CLASSIC_COMMAND, BITMAP_FORMAT, BIT_SKIP),
        meets=(BIT_ORDER,),
        drawn=(MEMORY,),
        where=_has_plain_pixels,
    ),
    Guarantee(
        "each skip of a mask meets each bit order",
        each=(COMMAND, BIT_SKIP, BIT_ORDER),
        meets=(any_of(MEMORY, EXACT_MEMORY),),
        drawn=(WIDTH, ALIGNMENT),
        where=_takes_a_mask,
    ),
)
_MODES = (
    Guarantee(
        "each command and target meets each mode alone, with or without an effect",
        each=(COMMAND, TARGET),
        meets=(MEMORY, ANY_MODE_ALONE),
        drawn=(REGION,),
    ),
    Guarantee(
        "each command meets each class of value",
        each=(COMMAND, ROWS_OR_IMAGES),
        meets=(MEMORY, MODE_VALUE),
        drawn=(REGION,),
    ),
    Guarantee(
        "each command meets each class of value through a block codec",
        each=(COMMAND, ROWS_OR_IMAGES, PADDED_BLOCK_CODEC),
        meets=(MEMORY, MODE_VALUE),
        where=_has_plain_pixels,
    ),
    Guarantee(
        "a row length equal to the width meets padding on each size of pixel",
        each=(COMMAND, PIXEL_SIZE),
        meets=(MEMORY, EQUAL_LENGTH),
        drawn=(REGION,),
        where=_addresses_by_modes,
    ),
    Guarantee(
        "each command meets every two modes alone",
        each=(COMMAND,),
        meets=(MEMORY, TWO_MODES),
        drawn=(REGION,),
        where=_addresses_by_modes,
    ),
    Guarantee(
        "each class of ROW_LENGTH meets each of IMAGE_HEIGHT",
        each=(COMMAND, ROWS_OR_IMAGES, TWO_LENGTHS),
        drawn=(any_of(MEMORY, EXACT_MEMORY), TARGET),
        where=_addresses_by_modes,
    ),
    Guarantee(
        "each command leaves each mode as it was",
        each=(COMMAND, CALM),
        meets=(EXACT_MEMORY, MODE_ALONE),
        where=_addresses_by_modes,
    ),
    Guarantee(
        "each command and target meets each set of block parameters",
        each=(COMMAND, TARGET, BLOCK_PARAMETERS),
        meets=(ALL_MODES,),
        drawn=(MEMORY,),
        where=_has_block_parameters,
    ),
    Guarantee(
        "each family of compression meets skips and lengths inside a block",
        each=(COMMAND, FORMAT_CLASS),
        meets=(MEMORY, INSIDE_A_BLOCK),
        where=_has_block_parameters,
    ),
    Guarantee(
        "each command meets values past 8 and 16 bits and huge strides",
        each=(COMMAND,),
        meets=(any_of(FAR_VALUE, STRIDE_OF_256_MIB, STRIDE_OF_2_GIB),),
        where=_has_plain_pixels,
    ),
    Guarantee(
        "a stride of 256 MiB is used in a buffer",
        each=(IN_BUFFER,),
        meets=(STRIDE_OF_256_MIB, FLAT),
        where=_reads_pixels_or_updates_in_desktop_gl,
    ),
)
_MEMORIES = (
    Guarantee(
        "each command meets each kind of memory",
        each=(COMMAND,),
        meets=(SPECIAL_MEMORY, NONE_OR_ALL),
        drawn=(REGION,),
    ),
    Guarantee(
        "each size of pixel ends with its memory",
        each=(COMMAND, PIXEL_SIZE),
        meets=(EXACT_MEMORY,),
        drawn=(NONE_OR_ALL, REGION),
        where=_obeys_modes,
    ),
    Guarantee(
        "each command meets each offset in both kinds of memory",
        each=(COMMAND, OFFSET),
        meets=(MEMORY, NONE_OR_ALL),
        drawn=(REGION,),
    ),
)
_IMAGES = (
    Guarantee("each command meets each cube face", each=(COMMAND, CUBE_FACE), drawn=(MEMORY, NONE_OR_ALL)),
    Guarantee(
        "each command meets each width",
        each=(COMMAND, WIDTH),
        drawn=(MEMORY, ALIGNMENT, FAST_FORMAT),
        where=_addresses_by_modes,
    ),
    Guarantee(
        "each size of pixel has a wide row",
        each=(CLASSIC_COMMAND, PIXEL_SIZE, WIDE_ROW),
        meets=(MEMORY,),
        drawn=(ALIGNMENT,),
    ),
    Guarantee(
        "each command meets large images",
        each=(COMMAND, LARGE_SIZE),
        meets=(MEMORY, ALL_MODES),
        drawn=(REGION,),
        where=_obeys_modes,
    ),
    Guarantee(
        "frames of video and of screens are moved",
        each=(FRAME,),
        meets=(MEMORY, ALL_MODES),
        where=_addresses_by_modes,
    ),
    Guarantee(
        "each classic command meets the longest sides",
        each=(CLASSIC_COMMAND, LONG_SIDE),
        meets=(MEMORY, ALL_MODES),
        where=_has_plain_pixels,
    ),
    Guarantee(
        "each surface meets each command, target and region",
        each=(COMMAND, TARGET, any_of(SURFACE, DISPLAY_LIST), REGION),
        meets=(MEMORY, ALL_MODES),
    ),
    Guarantee(
        "each upload leaves the other levels and faces alone",
        each=(COMMAND, TARGET, OTHER_IMAGES, FIRST_TWO_LEVELS),
        meets=(MEMORY,),
        drawn=(REGION,),
        where=_unpacks,
    ),
    Guarantee("each surface meets each edge", each=(EDGE, SURFACE), meets=(MEMORY,), drawn=(NONE_OR_ALL,)),
)
_STATES_AND_SEQUENCES = (
    Guarantee(
        "each command ignores each state", each=(COMMAND, STATE_GROUP), meets=(MEMORY,), drawn=(NONE_OR_ALL,)
    ),
    Guarantee(
        "each classic command ignores each state alone", each=(CLASSIC_COMMAND, STATE), meets=(IN_BUFFER,)
    ),
    Guarantee(
        "each classic command ignores each state on each class of format, in a buffer",
        each=(CLASSIC_COMMAND, FORMAT_CLASS),
        meets=(IN_BUFFER, STATE_GROUP),
    ),
    Guarantee("each command meets each sequence", each=(COMMAND, SEQUENCE), drawn=(MEMORY, NONE_OR_ALL)),
    Guarantee(
        "no command returns before it is done with memory",
        each=(COMMAND,),
        meets=(MEMORY, EARLY_RETURN_SEQUENCE),
    ),
    Guarantee(
        "each classic command meets each costly sequence",
        each=(CLASSIC_COMMAND, COSTLY_SEQUENCE),
        drawn=(MEMORY,),
    ),
    Guarantee(
        "each classic command meets the sequences about memory with a large image",
        each=(CLASSIC_COMMAND, SEQUENCE_SIZE),
        meets=(MEMORY, any_of(MEMORY_SEQUENCE, REPEAT_SEQUENCE)),
        where=_has_plain_pixels,
    ),
)
_FAST_PATHS = (
    Guarantee(
        "each classic command meets each state and sequence on RGBA, BGRA and RGB bytes",
        each=(CLASSIC_COMMAND, FAST_FORMAT),
        meets=(MEMORY, any_of(STATE_GROUP, SEQUENCE)),
        drawn=(REGION,),
    ),
    Guarantee(
        "each target, region and offset meets each mode alone on RGBA, BGRA and RGB bytes",
        each=(CLASSIC_COMMAND, FAST_FORMAT, any_of(TARGET, REGION, OFFSET)),
        meets=(MEMORY, MODE_ALONE),
        where=_has_plain_pixels,
    ),
    Guarantee(
        "each class of image, surface and offset meets each mode alone, on the whole image and on a part",
        each=(CLASSIC_COMMAND, any_of(*_IMAGE, SURFACE, OFFSET), REGION),
        meets=(MEMORY, ALONE_OR_ALL),
        where=_addresses_by_modes,
    ),
)
_COMBINATIONS = (
    Guarantee(
        "every two classes meet", each=_EVERY_DIMENSION, at_a_time=2, drawn=(MEMORY,), where=_obeys_modes
    ),
    Guarantee(
        "every two classes of format, image, offset and single mode meet in both kinds of memory",
        each=(FORMAT_CLASS, *_IMAGE, OFFSET, MODE_ALONE),
        meets=(MEMORY,),
        at_a_time=2,
        where=_obeys_modes,
    ),
)
_IN_EVERY_API = (
    Guarantee(
        "each name of a command meets each target, with all modes and with none",
        each=(any_of(COMMAND, SECOND_NAME), TARGET),
        meets=(MEMORY, NONE_OR_ALL),
        drawn=(REGION,),
        in_every_api=True,
    ),
    Guarantee(
        "each command and target has every mode set",
        each=(COMMAND, TARGET),
        meets=(EVERY_MODE_SET,),
        drawn=(MEMORY,),
        in_every_api=True,
    ),
    Guarantee(
        "each command meets the everyday formats",
        each=(COMMAND, EVERYDAY_FORMAT),
        meets=(ALL_MODES,),
        drawn=(MEMORY,),
        in_every_api=True,
    ),
    Guarantee(
        "each classic command meets every format and every type",
        each=(CLASSIC_COMMAND, FORMAT_AND_TYPE),
        meets=(ALL_MODES,),
        drawn=(MEMORY,),
        in_every_api=True,
    ),
    Guarantee(
        "each classic command meets each mode alone on the everyday formats",
        each=(CLASSIC_COMMAND, EVERYDAY_FORMAT),
        meets=(MEMORY, MODE_ALONE),
        where=_addresses_by_modes,
        in_every_api=True,
    ),
)
QUICK = (
    *_FORMATS,
    *_MODES,
    *_MEMORIES,
    *_IMAGES,
    *_STATES_AND_SEQUENCES,
    *_FAST_PATHS,
    *_COMBINATIONS,
    *_IN_EVERY_API,
)

FULL = (
    *(guarantee._replace(in_every_api=True) for guarantee in (*SMOKE, *QUICK) if not guarantee.in_every_api),
    Guarantee(
        "every three classes meet", each=_EVERY_DIMENSION, at_a_time=3, drawn=(MEMORY,), where=_obeys_modes
    ),
    Guarantee(
        "each costly sequence meets each command, target and class of format",
        each=(any_of(COMMAND, TARGET, FORMAT_CLASS), COSTLY_SEQUENCE),
        drawn=(MEMORY,),
    ),
    Guarantee(
        "every three modes are set on each command and target",
        each=(COMMAND, TARGET, THREE_MODES),
        drawn=(MEMORY,),
        in_every_api=True,
    ),
    Guarantee(
        "each legal pairing of formats is used",
        each=(LEGAL_PAIRING,),
        meets=(ALL_MODES,),
        drawn=(MEMORY,),
        where=_obeys_modes,
    ),
    Guarantee(
        "each command meets each mode alone on each usual format",
        each=(COMMAND, any_of(CLIENT_FORMAT, OTHER_FORMAT, CONVERSION)),
        meets=(MEMORY, ALONE_OR_ALL),
        drawn=(TARGET, REGION, STORAGE, BLOCK_FIT),
        where=_addresses_by_modes,
    ),
    Guarantee(
        "each command, class of format and target meets each mode alone",
        each=(COMMAND, FORMAT_CLASS, TARGET),
        meets=(MEMORY, ALONE_OR_ALL),
        drawn=(REGION,),
        where=_addresses_by_modes,
    ),
    Guarantee(
        "each size of pixel meets each width and alignment",
        each=(CLASSIC_COMMAND, PIXEL_SIZE, WIDTH),
        meets=(MEMORY, ALIGNMENT),
        where=_addresses_by_modes,
    ),
    Guarantee(
        "each usual format keeps 0 and 1",
        each=(any_of(CLIENT_FORMAT, OTHER_FORMAT), EXTREMES),
        meets=(MEMORY,),
    ),
    Guarantee(
        "every two surface options meet",
        each=(TWO_SURFACE_OPTIONS,),
        meets=(MEMORY, ALONE_OR_ALL),
        drawn=(REGION,),
    ),
    Guarantee(
        "each class of format meets large images",
        each=(FORMAT_CLASS, LARGE_SIZE),
        meets=(MEMORY, NONE_OR_ALL),
        where=_obeys_modes,
    ),
    Guarantee("frames of up to 4K are moved", each=(LARGE_FRAME,), meets=(MEMORY, ALL_MODES)),
    Guarantee(
        "each classic command meets a stride of 256 MiB in a buffer",
        each=(CLASSIC_COMMAND, IN_BUFFER),
        meets=(STRIDE_OF_256_MIB,),
        where=_has_plain_pixels,
    ),
)

GUARANTEES = {"smoke": SMOKE, "quick": (*SMOKE, *QUICK), "full": (*SMOKE, *QUICK, *FULL)}

_SMOKE_VALUES = ("", *map(value_token, (2, -1, 0.25, 2.7)))
"""The values of the state tests in `smoke`: none, a legal one, an illegal one, and two to be rounded."""


def state_tests(level: str, api: str) -> list[Probe]:
    """The tests of the state itself that a level has."""
    return [probe for probe in probes(api) if level != "smoke" or probe.value in _SMOKE_VALUES]
