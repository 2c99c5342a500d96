"""The output folder: what the stages store there, and who may write to it."""
