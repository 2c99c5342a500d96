"""The text outputs: terminal, CSV, JUnit, Markdown and known issues."""
