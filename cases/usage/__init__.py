"""An application's own calls: whether each is legal, and the case that stands for it."""
