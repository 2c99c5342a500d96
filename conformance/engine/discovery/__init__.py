"""From what a user names to a driver that starts, and who it is."""
