import shutil

import pytest

from conformance.cli.main import main
from tests.cli.commands import MIXED, PASSING, cases, contents, mixed_run

RUN = ["run", "--driver=llvmpipe", "--output=out"]
SAME_RUN = [*RUN, "--strict", "--resume", *cases(*MIXED)]
FILES = {"file": "", "fails.csv": f"# accepted\n{PASSING},Fial\n", "skips.txt": "fine\n(open\n", "f.txt": "x"}


@pytest.fixture
def refusal(tmp_path, monkeypatch, capsys):
    """Runs the command beside earlier results, checks that it refuses cleanly, and gives its line."""
    shutil.copytree(mixed_run().output, tmp_path / "out")
    for name, text in FILES.items():
        (tmp_path / name).write_text(text)
    monkeypatch.chdir(tmp_path)
    for name in ("DISPLAY", "WAYLAND_DISPLAY", "PIXELSTORE_ROUTE"):
        monkeypatch.delenv(name, raising=False)

    def refuse(arguments):
        before = contents(tmp_path)
        try:
            status = main(arguments)
        except SystemExit as stop:
            status = stop.code
        (line,) = capsys.readouterr().err.splitlines()
        assert status == 2
        assert line.startswith("pixelstore: error: ")
        assert contents(tmp_path) == before
        return line

    return refuse


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ([], "name a command"),
        (["rnu"], "nearest valid choice is run"),
        ([*RUN, "--drivre", "zink"], "nearest valid choice is --driver"),
        ([*RUN, "--driver=lvmpipe"], "nearest valid choice is llvmpipe"),
        ([*RUN, "--api=glcore"], "nearest valid choice is gl-core"),
        ([*RUN, "--level=ful"], "nearest valid choice is full"),
        ([*RUN, "--case=nonsense"], "bad case id 'nonsense'"),
        ([*RUN, "--case=gles3.TexImage2D"], "an id reads"),
        ([*RUN, *cases(PASSING.replace("TexImage", "TexImag"))], "nearest valid choice is TexImage2D"),
        ([*RUN, *cases(PASSING.replace("ubyte", "ubyet"))], "nearest valid choice is rgb-ubyte"),
        ([*RUN, *cases(PASSING), "--api=gl-core"], "no case selected"),
        ([*RUN, r"--include-tests=^gles3\.RaedPixels"], "nearest valid choice is gles3.ReadPixels"),
        ([*RUN, "--api=gles2", "--include-tests=RaedPixels", "--fraction=2"], "choice is ReadPixels"),
        ([*RUN, *cases(PASSING), "--include-tests=swap"], "no named case matches --include-tests 'swap'"),
        ([*RUN, "--include-tests=(", "--include-tests=swap"], "not a regular expression"),
        ([*RUN, "--exclude-tests=("], "--exclude-tests '(' is not a regular expression"),
        ([*RUN, "--include-tests=^(?!x)(.*.*)*X$"], "could take too long"),
        ([*RUN, *cases(PASSING), "--include-tests=^(.*.*)*X$"], "no named case matches"),
        ([*RUN, *cases(PASSING), "--exclude-tests=."], "--exclude-tests '.' leaves none"),
        ([*RUN, "--caselist=file"], "there is no id in file"),
        ([*RUN, "--caselist=skips.txt"], "skips.txt:2: bad case id '(open'"),
        ([*RUN, "--caselist=absent.txt"], "absent.txt: cannot be read"),
        ([*RUN, "--renderer-check=["], "not a regular expression"),
        ([*RUN, "--renderer-check=Radeon"], "does not match --renderer-check 'Radeon'"),
        ([*RUN, "--driver=softpipe", "--renderer-check=llvm"], "driver softpipe"),
        ([*RUN, "--jobs=0"], "at least 1"),
        ([*RUN, "--jobs=many"], "--jobs"),
        ([*RUN, "--timeout=nan"], "above 0"),
        ([*RUN, "--fraction=2", "--fraction-start=0"], "counts from 1"),
        ([*RUN, "--fraction=2", "--fraction-start=3"], "no shard 3 of 2"),
        (
            [*RUN, "--baseline=fails.csv"],
            "fails.csv:2: unknown status 'Fial'; the nearest valid choice is Fail",
        ),
        ([*RUN, "--skips=skips.txt", "--skips=f.txt"], "skips.txt:2"),
        ([*RUN, "--flakes=absent.txt"], "absent.txt: cannot be read"),
        ([*RUN, "--output=file"], "cannot write to file"),
        ([*RUN, "--output=file/below"], "cannot write to file"),
        ([*RUN, "--output=" + "x" * 300], "cannot write to xxx"),
        ([*RUN, "--resume", *cases(PASSING)], "different plan"),
        ([*SAME_RUN, "--flakes=f.txt"], "flakes differ"),
        (["run", "--driver=softpipe", *SAME_RUN[2:]], "different driver, llvmpipe"),
        (["report", "absent"], "no such folder"),
        (["report", "out", "--output=out/llvmpipe/result.json"], "must end in .html"),
        (["layout", "--size=3x2", "--format=RBG", "--type=BYTE"], "nearest valid choice"),
    ],
    ids=lambda value: " ".join(value)[-45:] if isinstance(value, list) else "",
)
def test_bad_input_gets_one_line_and_damages_nothing(refusal, arguments, words):
    assert words in refusal(arguments)


def test_a_second_drivers_unwritable_folder_spares_the_firsts_results(refusal, tmp_path):
    (tmp_path / "out/softpipe").touch()
    assert "cannot write to" in refusal([*RUN, "--driver=softpipe", *cases(PASSING)])


def test_an_unknown_route_is_refused(refusal, monkeypatch):
    monkeypatch.setenv("PIXELSTORE_ROUTE", "glx")
    assert "choose from glfw" in refusal(RUN)


def test_a_driver_that_does_not_start_is_refused_with_what_to_install(refusal, monkeypatch):
    monkeypatch.setenv("PIXELSTORE_ROUTE", "glfw")
    assert "To get it:" in refusal([*RUN, *cases(PASSING)])


def test_resume_refuses_another_version_of_the_driver(refusal, monkeypatch):
    monkeypatch.setenv("MESA_GLES_VERSION_OVERRIDE", "3.0")
    assert "different driver" in refusal(SAME_RUN)


@pytest.mark.parametrize("name", ["checkpoint.json", "results.csv"])
def test_resume_refuses_a_damaged_file(refusal, tmp_path, name):
    path = tmp_path / "out/llvmpipe" / name
    path.write_bytes(path.read_bytes()[:50])
    assert name in refusal(SAME_RUN)
