"""The systems and processors for which the agent can be built."""

from typing import NamedTuple


class System(NamedTuple):
    """An operating system with its C library."""

    libraries: tuple[str, ...]
    """Those that the agent is linked with, the C library first."""
    egl_library: str
    temporary_folder: str
    """Unless the device sets TMPDIR."""
    routes: tuple[str, ...]


ANDROID = System(
    libraries=("libc.so", "libdl.so"),
    egl_library="libEGL.so",
    temporary_folder="/data/local/tmp",
    routes=("egl-display",),
)
GLIBC = System(
    # Before glibc 2.34, a driver's threads work only if the program starts with libpthread.
    libraries=("libc.so.6", "libdl.so.2", "libpthread.so.0"),
    egl_library="libEGL.so.1",
    temporary_folder="/tmp",
    routes=("egl-device", "egl-surfaceless", "egl-display"),
)


class Platform(NamedTuple):
    """A system on a processor: what one build of the agent is for."""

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
        Platform(
            "armv7a-linux-androideabi24",
            ANDROID,
            "arm",
            "/system/bin/linker",
            pointer_size=4,
            has_float_registers=False,
        ),
        Platform("aarch64-linux-gnu", GLIBC, "aarch64", "/lib/ld-linux-aarch64.so.1"),
        Platform("x86_64-linux-gnu", GLIBC, "x86_64", "/lib64/ld-linux-x86-64.so.2"),
        # ARMv6, for the first Raspberry Pis.
        Platform("armv6-linux-gnueabihf", GLIBC, "arm", "/lib/ld-linux-armhf.so.3", pointer_size=4),
    )
}
