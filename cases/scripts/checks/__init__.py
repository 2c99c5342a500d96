"""Which bytes of a result are compared, and what a control must roughly read."""
