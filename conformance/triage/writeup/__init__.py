"""From the causes that triage found to findings that are ready to file."""
