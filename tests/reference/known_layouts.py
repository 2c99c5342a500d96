"""Layouts that broke real applications. All have type UNSIGNED_BYTE."""

# Size, format, modes, row stride, required bytes, the bytes that the application had.
KNOWN_LAYOUTS = [
    ((390, 449), "RGB", {}, 1_172, 526_226, 525_330),
    ((3, 3, 3), "RGB", {}, 12, 105, 81),
    ((459, 239), "RED", {}, 460, 109_939, 109_701),
    ((1366, 768), "RGB", {}, 4_100, 3_148_798, 3_147_264),
    ((36, 40), "ALPHA", {"alignment": 1, "row_length": 512}, 512, 20_004, 1_440),
]
