"""A pure model of OpenGL's pixel storage modes.

>>> layout((390, 449), pixel_format("RGB", "UNSIGNED_BYTE")).required_bytes
526226
"""

from reference.addressing import Layout, Place, compressed_layout, layout
from reference.apis import APIS, Profile
from reference.blocks import BLOCK_FORMATS, BlockFormat, block_format
from reference.errors import InputError, choose
from reference.formats import PIXEL_FORMATS, PixelFormat, pixel_format
from reference.parameters import PARAMETERS, Parameter, Store, available_parameters
from reference.rules import RULES, Rule, Strength
from reference.state import PixelStoreState
from reference.transfer import pack, unpack

__all__ = [
    "APIS",
    "BLOCK_FORMATS",
    "PARAMETERS",
    "PIXEL_FORMATS",
    "RULES",
    "BlockFormat",
    "InputError",
    "Layout",
    "Parameter",
    "PixelFormat",
    "PixelStoreState",
    "Place",
    "Profile",
    "Rule",
    "Store",
    "Strength",
    "available_parameters",
    "block_format",
    "choose",
    "compressed_layout",
    "layout",
    "pack",
    "pixel_format",
    "unpack",
]
