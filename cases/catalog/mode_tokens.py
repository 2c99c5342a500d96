"""The word for each storage mode in a case id."""

MODE_TOKENS = {
    "alignment": "align",
    "row_length": "rowlen",
    "image_height": "imgheight",
    "skip_pixels": "skippx",
    "skip_rows": "skiprows",
    "skip_images": "skipimgs",
    "swap_bytes": "swap",
    "lsb_first": "lsb",
    "block_width": "blockw",
    "block_height": "blockh",
    "block_depth": "blockd",
    "block_size": "blocksize",
    "invert": "invert",
    "reverse_rows": "reverse",
}
