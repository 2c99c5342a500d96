"""What triage asks of a case: its traits, its relatives, simpler cases and wrong rules."""
