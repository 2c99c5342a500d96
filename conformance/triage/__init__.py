"""From many failing cases to a few findings."""
