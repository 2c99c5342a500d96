import pytest

from reports.assessment.naming import driver_version, gpu_name, run_labels
from reports.records import ContextInfo
from tests.reports import samples


def driver_of(version, **changes):
    return samples.driver(contexts={"gl-core": ContextInfo(version, (4, 6), [])}, **changes)


@pytest.mark.parametrize(
    ("renderer", "name"),
    [
        ("NVIDIA GeForce RTX 3080/PCIe/SSE2", "NVIDIA GeForce RTX 3080"),
        ("AMD Radeon RX 6800 (radeonsi, navi21, LLVM 17.0.6, DRM 3.57)", "AMD Radeon RX 6800"),
        ("AMD Radeon(TM) Graphics", "AMD Radeon(TM) Graphics"),
        ("Mesa Intel(R) UHD Graphics 620 (KBL GT2)", "Intel(R) UHD Graphics 620"),
        ("Apple M2", "Apple M2"),
        ("zink (llvmpipe (LLVM 15.0.6, 256 bits))", "zink on llvmpipe"),
        ("zink Vulkan 1.3(Intel(R) Arc(tm) A770 (DG2))", "zink on Intel(R) Arc(tm) A770"),
        ("D3D12 (NVIDIA GeForce RTX 3080)", "D3D12 on NVIDIA GeForce RTX 3080"),
        (
            "ANGLE (Mesa, Vulkan 1.3.230 (llvmpipe (LLVM 15.0.6 256 bits)), llvmpipe-0.0.1)",
            "ANGLE on llvmpipe",
        ),
        ("ANGLE (AMD, Radeon RX 580 Direct3D11 vs_5_0 ps_5_0, D3D11-31.0)", "ANGLE on Radeon RX 580"),
    ],
)
def test_a_gpu_is_named_without_the_details(renderer, name):
    assert gpu_name(renderer) == name


@pytest.mark.parametrize(
    ("whole", "version"),
    [
        ("4.6 (Core Profile) Mesa 25.0.7-2", "Mesa 25.0.7-2"),
        ("4.6.0 NVIDIA 550.54.14", "NVIDIA 550.54.14"),
        ("OpenGL ES 3.0 SwiftShader 4.1.0.7", "SwiftShader 4.1.0.7"),
        ("1.1.0", "1.1.0"),
    ],
)
def test_the_version_is_that_of_the_driver(whole, version):
    assert driver_version(driver_of(whole)) == version


def test_runs_are_told_apart_by_as_little_as_will_do():
    drivers = [
        driver_of("4.1 Metal - 88", name="default", renderer="Apple M2"),
        driver_of("4.5 Mesa 22.3.6"),
        driver_of("4.5 Mesa 26.2.6"),
        *(driver_of("4.6", name="default", renderer="T4/PCIe", selection={"device": n}) for n in "01"),
    ]
    assert run_labels([samples.result(driver=driver) for driver in drivers]) == [
        "Apple M2",
        "llvmpipe · Mesa 22.3.6",
        "llvmpipe · Mesa 26.2.6",
        "T4 · device 0",
        "T4 · device 1",
    ]
