import json

from conformance.cli.drivers import in_words
from conformance.drivers.catalog import DRIVERS
from reports.stored import load_result
from tests.cli.commands import MIXED, PASSING, cases, mixed_run, pixelstore, run_llvmpipe, verdicts
from tests.support import require_driver, virtual_display

NAMED = ("llvmpipe", "softpipe", "zink", "angle")


def test_drivers_lists_what_works_and_how_to_get_the_rest(tmp_path):
    for name in NAMED:
        require_driver(name)
    done = pixelstore(tmp_path, "drivers", "--json", PIXELSTORE_SWIFTSHADER_ICD="absent.json")
    rows = {row["name"]: row for row in json.loads(done.stdout)}
    assert (done.returncode, list(rows)) == (0, list(DRIVERS))
    assert all(rows[name]["available"] and rows[name]["contexts"]["gles3"]["extensions"] for name in NAMED)
    assert "a software renderer" in in_words(rows["softpipe"])
    assert "gl-core: not offered" in in_words(rows["angle"])
    assert not rows["angle-swiftshader"]["available"]
    assert "to get it: pip install" in in_words(rows["angle-swiftshader"])


def test_drivers_exits_2_where_none_works(tmp_path):
    require_driver("llvmpipe")
    hidden = dict.fromkeys(["VK_ICD_FILENAMES", "VK_DRIVER_FILES", "PIXELSTORE_SWIFTSHADER_ICD"], "absent")
    done = pixelstore(tmp_path, "drivers", PIXELSTORE_ROUTE="glfw", **hidden)
    assert (done.returncode, done.stdout.count(": not available")) == (2, len(DRIVERS))


def test_all_drivers_runs_each_one_once(tmp_path):
    for name in NAMED:
        require_driver(name)
    variables = {"PIXELSTORE_SWIFTSHADER_ICD": "absent.json", "LIBGL_ALWAYS_SOFTWARE": "1"}
    done = pixelstore(tmp_path, "run", "--all-drivers", "--output=.", *cases(PASSING), **variables)
    assert done.returncode == 0
    assert {path.name for path in tmp_path.iterdir()} == {*NAMED, "report.html"}
    for name in NAMED:
        assert verdicts(tmp_path / name) == [(PASSING, "Pass")]
        assert load_result(tmp_path / name).driver.renderer.lower().startswith(name)
    assert "Leaving out angle-swiftshader" in done.stdout
    assert "Leaving out default: it is the same as llvmpipe" in done.stdout


def test_a_selection_of_only_apis_that_the_driver_lacks_says_so(tmp_path):
    require_driver("angle")
    done = pixelstore(tmp_path, "run", "--driver=angle", "--include-tests=^gl-core")
    assert done.returncode == 2
    assert "the driver does not offer gl-core" in done.stderr


def test_glfw_and_headless_egl_give_the_same_verdicts(tmp_path):
    with virtual_display() as display:
        run_llvmpipe(tmp_path, "--strict", *cases(*MIXED), DISPLAY=display)
    windowed, headless = tmp_path / "out/llvmpipe", mixed_run().output / "llvmpipe"
    assert [load_result(one).driver.route for one in (windowed, headless)] == ["glfw", "egl-surfaceless"]
    assert verdicts(windowed) == verdicts(headless)
