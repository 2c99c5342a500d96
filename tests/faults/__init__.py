"""Faults injected between the harness and a real driver. docs/proof.md explains the method."""
