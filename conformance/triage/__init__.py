"""Triage: from many failing cases to a few findings.

`stage` drives it. Read the other modules in this order:

experiments     running cases on a driver, within a budget
reduction       shrinking one failure to a minimal case and the traits that it needs
investigation   from one failure to its cause, with the help of `diagnosis` and `controls`
attribution     linking each failure of a group to a cause
sequences       failures that need earlier cases
signatures      which causes are one finding, and its name
writeup/        the title, conditions and workaround of a finding
known/          known issues: reading them, and matching failures to them
new_entries/    the known-issue entry that would accept a new finding
"""
