"""EGL and GLFW, on which the routes are built."""
