"""On a GPU the cost of a run is the number of times that it waits."""

from benchmarks import waits
from tests.engine.running import run

_SMALL = r"\.\dx\d(-inset|-level\d|-immutable)*\."
_UPLOADED = r"\.2d\.r[^.]*\.[^.]*"
_UNCONVERTED = r"\.2d\.(rgba8?\.rgba-ubyte|rgba32\w+\.[^.]*)"
"""A converted read-back also waits for its control, which is read into client memory."""
_MODES = r"(\.(align|skippx|skiprows|rowlen)\d\d?)*$"


def _waits_per_case(tmp_path, include):
    log = tmp_path / "waits"
    _, statuses = run("llvmpipe", include=include, apis=["gles3"], strict=False, **waits.variables(log))
    assert len(statuses) > 40
    return log.stat().st_size / len(statuses)


def test_uploads_share_their_waits(tmp_path):
    """One in 32 waits on purpose, to meet an idle GPU."""
    assert 0 < _waits_per_case(tmp_path, rf"^gles3\.TexSubImage2D{_UPLOADED}{_SMALL}client{_MODES}") < 0.15


def test_reads_into_buffers_share_their_waits(tmp_path):
    assert 0 < _waits_per_case(tmp_path, rf"^gles3\.ReadPixels{_UNCONVERTED}{_SMALL}buffer{_MODES}") < 0.1


def test_a_read_into_client_memory_waits_once(tmp_path):
    assert 0.8 < _waits_per_case(tmp_path, rf"^gles3\.ReadPixels{_UNCONVERTED}{_SMALL}client{_MODES}") < 1.1
