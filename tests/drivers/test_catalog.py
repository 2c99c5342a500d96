import re
import sys

import pytest

from conformance.drivers.catalog import DRIVERS
from conformance.drivers.packages import PACKAGE_MANAGERS, install_steps
from conformance.drivers.renderers import is_software
from conformance.drivers.user_variables import selecting_variables
from tests.support import run_python

linux_only = pytest.mark.skipif(sys.platform != "linux", reason="other systems always have a display")


@pytest.fixture(autouse=True)
def _headless(monkeypatch):
    for name in (
        "DISPLAY",
        "WAYLAND_DISPLAY",
        "PIXELSTORE_ROUTE",
        "LIBGL_ALWAYS_SOFTWARE",
        *selecting_variables(),
    ):
        monkeypatch.delenv(name, raising=False)


@linux_only
@pytest.mark.parametrize(
    ("driver", "variables", "routes"),
    [
        ("default", {}, "egl-device egl-surfaceless osmesa"),
        ("default", {"DISPLAY": ":0"}, "glfw egl-device egl-surfaceless osmesa"),
        ("default", {"WAYLAND_DISPLAY": "wayland-0"}, "glfw egl-device egl-surfaceless osmesa"),
        ("default", {"DRI_PRIME": "1"}, "egl-surfaceless egl-device"),
        ("llvmpipe", {"LIBGL_DRIVERS_PATH": "build"}, "egl-surfaceless egl-device"),
        (
            "default",
            {"DISPLAY": ":0", "__EGL_VENDOR_LIBRARY_FILENAMES": "a.json"},
            "egl-device egl-surfaceless",
        ),
        ("default", {"PIXELSTORE_ROUTE": " OSMesa"}, "osmesa"),
        ("llvmpipe", {}, "egl-surfaceless egl-device osmesa"),
        ("zink", {}, "egl-surfaceless egl-device"),
        ("angle", {"DISPLAY": ":0", "PIXELSTORE_ROUTE": "glfw"}, "angle"),
    ],
)
def test_route_order(driver, variables, routes, monkeypatch):
    for name, value in variables.items():
        monkeypatch.setenv(name, value)
    assert DRIVERS[driver].routes() == routes.split()


def test_an_unknown_route_names_the_choices(monkeypatch):
    monkeypatch.setenv("PIXELSTORE_ROUTE", "glx")
    with pytest.raises(ValueError, match="'glx'; choose from glfw, egl-device"):
        DRIVERS["angle"].routes()


@pytest.mark.parametrize(
    ("renderer", "drivers", "software"),
    [
        ("llvmpipe (LLVM 15.0.6, 256 bits)", {"llvmpipe"}, True),
        ("zink (llvmpipe (LLVM 15.0.6, 256 bits))", {"zink"}, True),
        ("ANGLE (Mesa, Vulkan 1.3.230 (llvmpipe (LLVM 15.0.6 256 bits)))", {"angle"}, True),
        ("ANGLE (Google, Vulkan 1.3.0 (SwiftShader Device (Subzero)))", {"angle", "angle-swiftshader"}, True),
        ("Gallium 0.4 on llvmpipe (LLVM 3.6, 128 bits)", {"llvmpipe"}, True),
        ("virgl (LLVMPIPE (LLVM 15.0.6, 256 bits))", {"virgl"}, True),
        ("GDI Generic", set(), True),
        ("Apple Software Renderer", set(), True),
        ("AMD Radeon RX 6800 (navi21, LLVM 15.0.6, DRM 3.49)", set(), False),
        ("NVIDIA GeForce RTX 3080/PCIe/SSE2", set(), False),
    ],
)
def test_renderer_strings(renderer, drivers, software):
    matching = {name for name, driver in DRIVERS.items() if re.search(driver.renderer, renderer)}
    assert matching == {"default", *drivers}
    assert is_software(renderer) == software


def test_every_package_manager_covers_every_need():
    needs = {need for driver in DRIVERS.values() for need in driver.needs}
    for manager in PACKAGE_MANAGERS:
        assert needs <= manager.packages.keys() == PACKAGE_MANAGERS[0].packages.keys()


def test_hints_say_what_to_install():
    assert '".[angle]"' in DRIVERS["angle"].install_hint()
    assert "vulkan" in DRIVERS["zink"].install_hint().lower()


@pytest.mark.parametrize("platform", ["win32", "darwin"])
def test_hints_elsewhere_name_no_linux_package(platform):
    steps = {name: " ".join(install_steps(name, one.needs, platform)) for name, one in DRIVERS.items()}
    assert not any("sudo" in step for step in steps.values())
    assert ("opengl32.dll" in steps["llvmpipe"]) == (platform == "win32")
    assert "Vulkan" not in steps["angle"]


@pytest.mark.parametrize(
    ("setting", "renderer", "others", "is_heeded"),
    [
        ("GALLIUM_DRIVER=softpipe", "softpipe", "Mesa", True),
        ("GALLIUM_DRIVER=llvmpipe", "AMD Radeon RX 6800", "Mesa", False),
        ("MESA_LOADER_DRIVER_OVERRIDE=iris", "Mesa Intel(R) Xe Graphics", "Mesa", True),
        ("MESA_LOADER_DRIVER_OVERRIDE=iris", "llvmpipe", "Mesa", False),
        ("MESA_LOADER_DRIVER_OVERRIDE=zink", "Mesa Intel(R) Xe Graphics", "Mesa", False),
        ("LIBGL_DRIVERS_PATH=build", "GeForce RTX 3080", "NVIDIA Corporation", False),
        ("__GLX_VENDOR_LIBRARY_NAME=nvidia", "GeForce RTX 3080", "NVIDIA Corporation", True),
        ("__GLX_VENDOR_LIBRARY_NAME=nvidia", "Mesa Intel(R) Xe Graphics", "Intel", False),
        ("DRI_PRIME=1", "llvmpipe", "Mesa", False),
        ("DRI_PRIME=0", "llvmpipe", "Mesa", True),
    ],
)
def test_a_context_must_be_what_the_users_variable_selects(setting, renderer, others, is_heeded, monkeypatch):
    monkeypatch.setenv("DISPLAY", ":0")
    monkeypatch.setenv(*setting.split("="))
    objection = DRIVERS["default"].objection("glfw", renderer, others)
    assert objection == ("" if is_heeded else f"it gives {renderer}, which is not what {setting} selects")


def test_the_catalog_is_light():
    heavy = "{'OpenGL', 'glfw', 'numpy'} & set(sys.modules)"
    assert run_python("-c", f"import sys, conformance.drivers.catalog; print({heavy})").stdout == "set()\n"
