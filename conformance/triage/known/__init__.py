"""Known issues: reading them, and matching failures to them."""
