"""The one engine behind the command line and pytest."""
