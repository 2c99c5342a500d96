"""The model of glPixelStore's state: its names, values and errors in each API."""

import pytest

from reference import PARAMETERS, InputError, PixelStoreState, Profile, Store


def both(*modes):
    return {f"{direction}_{mode}" for direction in ("PACK", "UNPACK") for mode in modes}


SUBIMAGE = ("ROW_LENGTH", "SKIP_ROWS", "SKIP_PIXELS")
ES_2 = both("ALIGNMENT")
ES_3 = ES_2 | both(*SUBIMAGE) | {"UNPACK_IMAGE_HEIGHT", "UNPACK_SKIP_IMAGES"}
GL_1_1 = ES_2 | both(*SUBIMAGE, "SWAP_BYTES", "LSB_FIRST")
GL_1_2 = GL_1_1 | both("IMAGE_HEIGHT", "SKIP_IMAGES")
GL_4_2 = GL_1_2 | both(*(f"COMPRESSED_BLOCK_{part}" for part in ("WIDTH", "HEIGHT", "DEPTH", "SIZE")))


@pytest.fixture
def state():
    return PixelStoreState(Profile("gl-compat", (4, 6)))


@pytest.mark.parametrize(
    ("api", "version", "extension", "names"),
    [
        ("gl-compat", (1, 1), "", GL_1_1),
        ("gl-compat", (1, 2), "", GL_1_2),
        ("gl-core", (4, 1), "", GL_1_2),
        ("gl-core", (4, 2), "", GL_4_2),
        ("gl-core", (3, 3), "GL_ARB_compressed_texture_pixel_storage", GL_4_2),
        ("gl-compat", (2, 1), "GL_MESA_pack_invert", GL_1_2 | {"PACK_INVERT_MESA"}),
        ("gles2", (2, 0), "", ES_2),
        ("gles2", (2, 0), "GL_EXT_unpack_subimage", ES_2 | {f"UNPACK_{mode}" for mode in SUBIMAGE}),
        ("gles2", (2, 0), "GL_NV_pack_subimage", ES_2 | {f"PACK_{mode}" for mode in SUBIMAGE}),
        ("gles2", (3, 2), "", ES_3),
        ("gles3", (3, 0), "GL_ANGLE_pack_reverse_row_order", ES_3 | {"PACK_REVERSE_ROW_ORDER_ANGLE"}),
    ],
)
def test_the_names_of_each_api(api, version, extension, names):
    state = PixelStoreState(Profile(api, version, frozenset([extension])))
    assert {name: state.get(name) for name in names} == dict.fromkeys(names, 0) | dict.fromkeys(ES_2, 4)
    errors = {name: state.store_i(name, 1) for name in PARAMETERS}
    assert errors == {name: "NO_ERROR" if name in names else "INVALID_ENUM" for name in PARAMETERS}


@pytest.mark.parametrize("name", sorted(GL_4_2))
def test_a_setting_changes_only_its_own_mode(state, name):
    before = {other: state.get(other) for other in GL_4_2}
    state.store_i(name, 8)
    stored = 1 if name.endswith(("SWAP_BYTES", "LSB_FIRST")) else 8
    assert {other: state.get(other) for other in GL_4_2} == {**before, name: stored}


def test_refused_values_change_nothing(state):
    refused = [(name, -1) for name in GL_4_2 - both("SWAP_BYTES", "LSB_FIRST")]
    refused += [(name, value) for name in ES_2 for value in (0, 3, 16)]
    assert {state.store_i(name, value) for name, value in refused} == {"INVALID_VALUE"}
    assert state.pack == state.unpack == Store()


@pytest.mark.parametrize(
    ("name", "value", "error", "stored"),
    [
        ("PACK_ROW_LENGTH", 2.7, "NO_ERROR", 3),
        ("PACK_ROW_LENGTH", -0.4, "NO_ERROR", 0),
        ("PACK_ROW_LENGTH", -0.6, "INVALID_VALUE", 0),
        ("PACK_ALIGNMENT", 7.9, "NO_ERROR", 8),
        ("PACK_ALIGNMENT", 2.9, "INVALID_VALUE", 4),
        ("UNPACK_SWAP_BYTES", 0.25, "NO_ERROR", 1),
        ("UNPACK_LSB_FIRST", -0.5, "NO_ERROR", 1),
        ("UNPACK_LSB_FIRST", -0.0, "NO_ERROR", 0),
    ],
)
def test_float_conversion(state, name, value, error, stored):
    assert (state.store_f(name, value), state.get(name)) == (error, stored)


@pytest.mark.parametrize("value", [float("nan"), float("inf"), 2.5, -0.5, 1e10])
def test_undefined_floats_get_no_answer(state, value):
    with pytest.raises(InputError, match="undefined"):
        state.store_f("PACK_ROW_LENGTH", value)


def test_es_has_no_float_setter():
    with pytest.raises(InputError, match="does not exist"):
        PixelStoreState(Profile("gles3", (3, 2))).store_f("PACK_ALIGNMENT", 1.0)


def test_client_attributes_are_the_sixteen_classic_modes_and_mesas_inversion():
    saved = {name for name, parameter in PARAMETERS.items() if parameter.in_client_attrib}
    # MESA_pack_invert's state table puts it in the pixel-store group.
    assert saved == GL_1_2 | {"PACK_INVERT_MESA"}
