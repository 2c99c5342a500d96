import re
import tomllib

from tests.support import ROOT, run_python


def test_the_lock_pins_every_dependency_and_names_no_place():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    wanted = [
        *project["dependencies"],
        *(d for extra in project["optional-dependencies"].values() for d in extra),
    ]
    lines = [line for line in (ROOT / "requirements.lock").read_text().splitlines() if line[0] != "#"]
    assert all(re.fullmatch(r"[a-z0-9-]+==[\w.]+( ; [^/]+)?", line) for line in lines)
    assert {re.match(r"[\w-]+", name)[0].lower() for name in wanted} <= {
        line.split("==")[0] for line in lines
    }


def test_an_unknown_command_gets_the_usage():
    done = run_python(ROOT / "tools" / "bootstrap.py", "rnu")
    assert done.returncode == 2
    assert "bootstrap.py run" in done.stderr


def test_where_it_may_not_install_it_prints_the_command(tmp_path):
    (tmp_path / "apt-get").touch(mode=0o755)
    (tmp_path / "apt-get.exe").touch()
    script = (
        "from tools.bootstrap import install_system_packages; install_system_packages(['osmesa', 'xvfb'])"
    )
    done = run_python("-S", "-c", script, PATH=str(tmp_path), PIXELSTORE_NO_INSTALL="1")
    assert done.stderr.endswith("sudo apt-get install -y --no-install-recommends libosmesa6 xvfb xauth\n")
