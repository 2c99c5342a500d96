"""The model against the slow oracle, on drawn sizes, formats and modes."""

from random import Random

from hypothesis import given, settings
from hypothesis import strategies as st

from reference import Store, block_format, compressed_layout, layout, pack, pixel_format, unpack
from tests.reference import oracle

seeded = settings(max_examples=200)

pairs = st.sampled_from(list(oracle.ELEMENTS))
stores = st.builds(
    Store().updated,
    alignment=st.sampled_from([1, 2, 4, 8]),
    row_length=st.integers(0, 20),
    image_height=st.integers(0, 5),
    skip_pixels=st.integers(0, 18),
    skip_rows=st.integers(0, 3),
    skip_images=st.integers(0, 2),
    swap_bytes=st.booleans(),
    lsb_first=st.booleans(),
    invert=st.booleans(),
    reverse_rows=st.booleans(),
)


def sizes(widest, tallest=4):
    extents = st.tuples(st.integers(1, widest), st.integers(1, tallest), st.integers(1, 3))
    return st.builds(lambda extent, count: extent[:count], extents, st.sampled_from([3, 2, 1]))


def noise(length, seed):
    return Random(seed).randbytes(length)


def check_transfers(model, addresses):
    assert model.addresses().tolist() == addresses
    assert model.required_bytes == max(addresses) + 1
    memory, pixels = noise(model.required_bytes + 3, 1), noise(len(addresses), 2)
    assert unpack(memory, model).tobytes() == bytes(memory[address] for address in addresses)
    expected = bytearray(memory)
    for address, value in zip(addresses, pixels, strict=True):
        expected[address] = value
    assert pack(pixels, model, memory) == expected


@seeded
@given(sizes(7), pairs, stores)
def test_bytes(size, names, store):
    check_transfers(layout(size, pixel_format(*names), store), oracle.byte_addresses(size, names, store))


@seeded
@given(sizes(19), stores)
def test_bitmaps(size, store):
    model = layout(size, pixel_format("COLOR_INDEX", "BITMAP"), store)
    places = oracle.bit_places(size, store)
    assert model.required_bytes == max(places)[0] + 1
    memory, indices = noise(model.required_bytes + 3, 1), noise(len(places), 2)
    assert unpack(memory, model).ravel().tolist() == [
        bool(memory[address] & mask) for address, mask in places
    ]
    expected = bytearray(memory)
    for (address, mask), index in zip(places, indices, strict=True):
        expected[address] = expected[address] | mask if index % 2 else expected[address] & ~mask
    assert pack(indices, model, memory) == expected


@seeded
@given(sizes(22, 13), st.sampled_from(list(oracle.BLOCKS)), stores, st.sets(st.integers(0, 3), max_size=2))
def test_compressed_blocks(size, name, store, unset):
    width, height, block_bytes = oracle.BLOCKS[name]
    modes = {"block_width": width, "block_height": height, "block_depth": 1, "block_size": block_bytes}
    store = store.updated(
        **{mode: value for index, (mode, value) in enumerate(modes.items()) if index not in unset},
        skip_pixels=store.skip_pixels % 3 * width,
        skip_rows=store.skip_rows * height,
        image_height=store.image_height * 3,
    )
    model = compressed_layout(size, block_format(name), store)
    check_transfers(model, oracle.block_addresses(size, name, store))


@seeded
@given(sizes(4, 3), pairs, stores)
def test_locate_names_the_pixel_that_owns_a_byte(size, names, store):
    model = layout(size, pixel_format(*names), store)
    addresses = oracle.byte_addresses(size, names, store)
    used = set(addresses)
    for address in {-1, *used, *(a + 1 for a in used), *(a - 1 for a in used)}:
        role, x, y, z, byte = model.locate(address)
        assert (role == "pixel") == (address in used)
        if role == "pixel":
            assert addresses[((z * model.height + y) * model.width + x) * model.pixel_bytes + byte] == address
