"""The model's values for compressed textures that are read back as pixels."""

import numpy as np
import pytest

from cases.scripts.data.decoded import can_decode, decode_blocks
from reference import BLOCK_FORMATS, block_format
from tests.engine.running import run


@pytest.mark.parametrize(
    ("name", "block", "first_two"),
    [
        # Red and blue end points; the indices are 0 and 2.
        ("RGB_S3TC_DXT1_EXT", "00f81f0008000000", [(255, 0, 0, 255), (170, 0, 85, 255)]),
        ("RED_RGTC1", "ff00110000000000", [(0, 0, 0, 255), (219, 0, 0, 255)]),
        # A base of (132, 66, 33) and the modifiers 5 and 17. The second texel of a row is texel 4.
        ("RGB8_ETC2", "8040202200100010", [(137, 71, 38, 255), (115, 49, 16, 255)]),
        ("R11_EAC", "6420000e00000000", [(94, 0, 0, 255), (128, 0, 0, 255)]),
    ],
)
def test_blocks_decode_as_their_specifications_say(name, block, first_two):
    texels = decode_blocks(bytes.fromhex(block), block_format("COMPRESSED_" + name), (2, 1))
    assert np.round(np.frombuffer(texels, np.float32) * 255).reshape(2, 4).tolist() == list(
        map(list, first_two)
    )


def test_a_real_decoder_agrees_in_every_format():
    ids = [
        f"gl-core.GetTexImage.2darray.{block.name}.rgba-ubyte.14x13x2.client"
        for block in BLOCK_FORMATS.values()
        if can_decode(block)
    ]
    _, statuses = run("llvmpipe", cases=ids)
    assert list(statuses.values()) == ["Pass"] * len(ids)


def test_two_reads_that_give_the_same_garbage_do_not_pass():
    ids = [f"gl-core.GetTexImage.2d.rgb8_etc2.bgra-float.{side}x{side}.client" for side in (1, 2, 4, 8)]
    result, statuses = run("llvmpipe", cases=ids, strict=False)
    assert set(statuses.values()) == {"ExpectedFail"}
    assert ["emulated ETC2" in finding.known_issue for finding in result.findings] == [True]
