"""The files that users write: baselines, case lists, skips and known issues."""
