"""Reaching the driver of a phone or a board, through an agent that runs there."""
