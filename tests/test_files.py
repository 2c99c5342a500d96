from pathlib import Path

import pytest

from reports import files


@pytest.fixture
def refusals(monkeypatch):
    """The Windows error codes with which the next renames fail."""
    codes, replace = [], Path.replace

    def refusing(source, target):
        if not codes:
            return replace(source, target)
        error = PermissionError(13, "in use")
        error.winerror = codes.pop()
        raise error

    monkeypatch.setattr(Path, "replace", refusing)
    monkeypatch.setattr(files.time, "sleep", lambda seconds: None)
    return codes


@pytest.mark.parametrize("code", [5, 32, 33])
def test_a_file_that_is_held_briefly_is_replaced(code, refusals, tmp_path):
    refusals += [code] * 3
    files.write_atomically(tmp_path / "file", "new")
    assert ((tmp_path / "file").read_text(), refusals) == ("new", [])


@pytest.mark.parametrize("codes", [[32] * 100, [None]])
def test_a_lasting_or_another_refusal_is_raised_and_loses_nothing(codes, refusals, tmp_path):
    (tmp_path / "file").write_text("old")
    refusals += codes
    with pytest.raises(PermissionError):
        files.write_atomically(tmp_path / "file", "new")
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"file": "old"}
