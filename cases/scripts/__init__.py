"""A case as a list of GL calls, with the model's prediction.

The executor, the call log and the C reproducer all read the same list.
"""
