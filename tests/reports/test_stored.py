import errno
import json
from dataclasses import dataclass
from pathlib import Path

import pytest

from reference import InputError
from reports.files import write_atomically
from reports.html import write_report
from reports.records import Status
from reports.stored import (
    FORMAT_VERSION,
    MAX_RESULT_BYTES,
    RESULT_FILE,
    from_plain,
    load_result,
    save_result,
    to_plain,
)
from tests.reports import samples


def refusal(folder):
    with pytest.raises(InputError) as caught:
        load_result(folder)
    message = str(caught.value)
    assert "\n" not in message
    assert RESULT_FILE in message
    return message


def save_edited(folder, path, value):
    save_result(samples.broken_result(), folder)
    document = inner = json.loads((folder / RESULT_FILE).read_text())
    for key in path[:-1]:
        inner = inner[key]
    inner[path[-1]] = value
    (folder / RESULT_FILE).write_text(json.dumps(document))


@pytest.mark.parametrize("build", [samples.result, samples.broken_result, samples.hostile_result])
def test_a_result_survives_saving(tmp_path, build):
    save_result(build(), tmp_path)
    loaded = load_result(tmp_path)
    assert loaded == build()
    assert all(isinstance(status, Status) for status in loaded.counts)


@pytest.mark.parametrize(
    ("path", "value", "cause"),
    [
        (["format_version"], FORMAT_VERSION + 1, "newer"),
        (["format_version"], "1", "not a pixelstore result"),
        (["complete"], 1, "complete should be true or false"),
        (["seconds"], float("nan"), "seconds should be a finite number"),
        (["seconds"], 10**400, "seconds should be a finite number"),
        (["counts", "Pass"], True, "should be a whole number"),
        (["counts", "Pass"], -1, "negative"),
        (["counts", "Pass"], 10**30, "at most 64 bits"),
        (["counts", "Pa\nss"], 1, "should be one of Pass, Skip"),
        (["driver"], {}, "driver.name is missing"),
        (["driver", "contexts", "gl-core", "version"], [4], "version should be a list of 2"),
        (["untriaged"], -1, "negative"),
        (["findings", 0, "severity"], "mild", "should be one of memory"),
        (["plan", "fraction_start"], 2, "no shard 2 of 1"),
        (["findings", 0, "apis"], ["gles2", None], "findings[0].apis[1] should be a string"),
        (["findings", 0, "evidence", "actual"], "00", "findings[0].evidence"),
        (["findings", 0, "evidence", "wrong"], [999], "findings[0].evidence"),
    ],
)
def test_a_wrong_value_is_refused_by_name(tmp_path, path, value, cause):
    save_edited(tmp_path, path, value)
    assert cause in refusal(tmp_path)


def restricted(value, stored):
    """The value without the fields that were added after `stored` was written."""
    if isinstance(stored, dict):
        return {key: restricted(value[key], item) for key, item in stored.items()}
    if isinstance(stored, list):
        return [restricted(*pair) for pair in zip(value, stored, strict=True)]
    return value


@pytest.mark.parametrize("release", ["0.1.0", "0.2.0", "0.3.0", "0.4.0", "0.5.0"])
def test_what_an_earlier_release_stored_opens_whole(tmp_path, release):
    folder = Path(__file__).with_name(f"stored-by-{release}")
    document = json.loads((folder / RESULT_FILE).read_text())
    result = load_result(folder)
    assert restricted({"format_version": 1, **to_plain(result)}, document) == document
    write_report([folder], tmp_path / "report.html")
    assert result.findings[0].case in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_an_unknown_field_is_ignored(tmp_path):
    save_edited(tmp_path, ["driver", "added_later"], 1)
    assert load_result(tmp_path) == samples.broken_result()


@pytest.mark.parametrize(
    "content", [b"", b'{"format_version": 1, "ho', b"\x89PNG\xff", b"[" * 100_000], ids=len
)
def test_a_damaged_file_is_refused(tmp_path, content):
    (tmp_path / RESULT_FILE).write_bytes(content)
    assert "truncated or damaged" in refusal(tmp_path)


def test_an_oversized_or_absent_file_is_refused(tmp_path):
    assert "cannot be read" in refusal(tmp_path)
    with (tmp_path / RESULT_FILE).open("wb") as file:
        file.truncate(MAX_RESULT_BYTES + 1)
    assert "too large" in refusal(tmp_path)


@dataclass
class Checkpoint:
    sizes: dict[int, tuple[int, ...]]
    pairs: list[tuple[str, Status]]
    last: Status | None


@pytest.mark.parametrize("last", [None, Status.CRASH])
def test_any_dataclass_travels_through_json(last):
    checkpoint = Checkpoint({-3: (1, 2), 4: ()}, [("a", Status.WARN)], last)
    assert from_plain(Checkpoint, json.loads(json.dumps(to_plain(checkpoint)))) == checkpoint


def test_a_lone_surrogate_is_spelled_out(tmp_path):
    write_atomically(tmp_path / "file", "é\ud800\n")
    assert (tmp_path / "file").read_bytes() == "é\\ud800\n".encode()


def test_a_full_disk_leaves_only_the_old_file(tmp_path, monkeypatch):
    def run_out_of_space(path, content):
        path.write_text("half")
        raise OSError(errno.ENOSPC, "No space left on device")

    write_atomically(tmp_path / "file", "old")
    monkeypatch.setattr(Path, "write_bytes", run_out_of_space)
    with pytest.raises(OSError, match="No space"):
        write_atomically(tmp_path / "file", "new")
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"file": "old"}
