"""Finding the driver that a user names, starting it, and identifying it."""
