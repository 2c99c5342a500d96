"""Describing each new finding as an entry of known-issues.toml."""
