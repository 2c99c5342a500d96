"""The bytes that a case puts into its source and its destination."""
