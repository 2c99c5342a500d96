"""Which cases are legal, and what each needs of a context."""
