"""The places that hold an image in GL, and the calls that make, fill and read each."""
