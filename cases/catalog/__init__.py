"""Entry points, targets, internal formats and kinds of memory, as rows of data."""
