"""Saved runs: merging their shards, comparing two, and concluding from one."""
