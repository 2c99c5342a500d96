"""The systems and processors for which the agent can be built."""

from typing import NamedTuple


class System(NamedTuple):
    libraries: tuple[str, ...]
    """Those that the agent is linked with, the C library first."""
    egl_library: str
    temporary_folder: str
    """Unless the device sets TMPDIR."""
    routes: tuple[str, ...]


ANDROID = System(("libc.so", "libdl.so"), "libEGL.so", "/data/local/tmp", ("egl-display",))
GLIBC = System(
    # Before glibc 2.34, a driver's threads work only if the program starts with libpthread.
    ("libc.so.6", "libdl.so.2", "libpthread.so.0"),
    "libEGL.so.1",
    "/tmp",
    ("egl-device", "egl-surfaceless", "egl-display"),
)


class Platform(NamedTuple):
    triple: str
    """Its name to the compiler."""
    system: System
    processor: str
    loader: str
    pointer_size: int = 8
    has_float_registers: bool = True
    """Whether floating-point arguments go in registers of their own, and not among the integers."""


TARGETS = {
    target.triple: target
    for target in (
        Platform("aarch64-linux-android24", ANDROID, "aarch64", "/system/bin/linker64"),
        Platform("x86_64-linux-android24", ANDROID, "x86_64", "/system/bin/linker64"),
        Platform("armv7a-linux-androideabi24", ANDROID, "arm", "/system/bin/linker", 4, False),
        Platform("aarch64-linux-gnu", GLIBC, "aarch64", "/lib/ld-linux-aarch64.so.1"),
        Platform("x86_64-linux-gnu", GLIBC, "x86_64", "/lib64/ld-linux-x86-64.so.2"),
        # ARMv6, for the first Raspberry Pis.
        Platform("armv6-linux-gnueabihf", GLIBC, "arm", "/lib/ld-linux-armhf.so.3", 4),
    )
}
