"""The ways to get a context: one module for each, and the order in which to try them."""
