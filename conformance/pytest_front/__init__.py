"""The pytest front: a test for each driver and suite, on the engine that `pixelstore run` uses."""
