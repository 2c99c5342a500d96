"""Nothing that the user gives is dropped, on either front."""

import pytest

from tests.cli.commands import FAILING, PASSING, PASSING_ON_DESKTOP, require_the_bug, run_llvmpipe, verdicts
from tests.pytest_front.invoking import run_pytest

OTHER_FAILING = FAILING.replace("2x1", "3x1")
FLAKY, OTHER_FLAKY = FAILING.replace("2x1", "4x1"), FAILING.replace("2x1", "5x1")
SKIPPED, OTHER_SKIPPED = PASSING.replace("3x2", "4x2"), PASSING.replace("3x2", "5x2")
EXCLUDED = [PASSING.replace("3x2", "6x2"), PASSING.replace("3x2", "7x2")]
FILES = {
    "--caselist": (
        [PASSING, FAILING, FLAKY, SKIPPED, *EXCLUDED],
        [OTHER_FAILING, OTHER_FLAKY, OTHER_SKIPPED, "gles3.state.initial"],
    ),
    "--baseline": ([f"{FAILING},Fail"], [OTHER_FAILING.replace("skippx1.swap", "swap.skippx1") + ",Fail"]),
    "--skips": ([SKIPPED], [r"\.5x2\."]),
    "--flakes": ([FLAKY], [r"\.5x1\.", "^(.*.*)*X$"]),
}
FRONTS = {
    "command": lambda folder, *options: run_llvmpipe(folder, "--strict", *options),
    "pytest": lambda folder, *options: run_pytest(
        folder, "conformance", "--driver=llvmpipe", "--output=out", "--no-known-issues", *options
    ),
}


@pytest.mark.parametrize("run", FRONTS.values(), ids=FRONTS)
def test_repeated_options_add_up(tmp_path, run):
    require_the_bug()
    options = [f"--case={PASSING_ON_DESKTOP}", "--include-tests=TexImage", "--include-tests=ReadPixels"]
    options += ["--exclude-tests=6x2", "--exclude-tests=7x2"]
    for flag, contents in FILES.items():
        for number, lines in enumerate(contents):
            name = f"{flag[2:]}{number}.txt"
            (tmp_path / name).write_text("\n".join(lines))
            options.append(f"{flag}={name}")
    done = run(tmp_path, *options)
    assert done.returncode == 0, done.stdout + done.stderr
    assert dict(verdicts(tmp_path / "out/llvmpipe")) == {
        **dict.fromkeys((PASSING, PASSING_ON_DESKTOP), "Pass"),
        **dict.fromkeys((FAILING, OTHER_FAILING), "ExpectedFail"),
        **dict.fromkeys((FLAKY, OTHER_FLAKY), "KnownFlake"),
        **dict.fromkeys((SKIPPED, OTHER_SKIPPED), "Skip"),
    }
