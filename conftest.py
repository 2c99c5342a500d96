pytest_plugins = ["conformance.pytest_front.plugin"]
