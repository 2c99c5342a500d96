"""Finding a driver, opening a context on it and binding its functions. Importing this loads no GL."""
