"""Calling C functions in the process that has loaded the driver."""
