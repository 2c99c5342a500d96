"""The steps of a script that are not GL commands. `cases.scripts.steps` lists them all."""
