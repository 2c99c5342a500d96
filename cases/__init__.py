"""What to try: cases, their ids, plans, simpler cases, and the GL calls of each. No GL is loaded."""
