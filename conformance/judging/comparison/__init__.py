"""The comparator: from what a script observed to a verdict, and to its explanation."""
