"""The calling convention of GL and EGL on this platform."""

import ctypes
import sys
from collections.abc import Callable
from typing import Any

function_type: Callable[..., Any]
if sys.platform == "win32":
    function_type = ctypes.WINFUNCTYPE
else:
    function_type = ctypes.CFUNCTYPE
