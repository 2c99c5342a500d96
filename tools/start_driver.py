"""Exit with status 0 if the driver named on the command line gives a context. Used by bootstrap.py."""

import os
import re
import sys
from contextlib import suppress
from itertools import product

from conformance.drivers.catalog import DRIVERS, DriverChoice
from conformance.drivers.context import ContextError
from conformance.drivers.functions import Functions
from conformance.drivers.opening import open_context


def starts(driver: DriverChoice) -> bool:
    if driver.obstacle():
        return False
    routes = driver.routes()
    os.environ.update(driver.environment())
    for route, api in product(routes, ("gl-compat", "gles2")):
        with suppress(ContextError):
            renderer = Functions(open_context(route, api)).identity.renderer
            if re.search(driver.renderer, renderer):
                return True
    return False


if __name__ == "__main__":
    sys.exit(0 if starts(DRIVERS[sys.argv[1]]) else 1)
