"""The build's own steps. A script stands in for componentize-py, which the guests' builds run."""

import sys
import zipfile
from pathlib import Path

import pytest

from tenter_sdk._build import BuildError, build, fetch

OUTPUT = Path("plugins/hooks.wasm")


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def tool(tmp_path, monkeypatch):
    def install(script):
        path = tmp_path / "componentize-py"
        path.write_text(f'#!/bin/sh\nfor output; do :; done\necho new >"$output"\n{script}\n')
        path.chmod(0o755)

    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setattr(sys, "executable", str(tmp_path / "python3"))
    return install


def test_a_missing_toolchain_is_named_with_its_command(tool):
    with pytest.raises(BuildError, match=r"^componentize-py is missing: pipx install \S+$"):
        build("hooks", OUTPUT)


def test_a_path_is_not_taken_for_a_module():
    with pytest.raises(BuildError, match="not a module's name"):
        build("src/hooks.py", OUTPUT)


def test_the_module_is_written_elsewhere_and_then_renamed(tool):
    tool(f"test ! -e {OUTPUT}")
    build("hooks", OUTPUT)
    assert (list(OUTPUT.parent.iterdir()), OUTPUT.read_text()) == ([OUTPUT], "new\n")


def test_a_failure_keeps_the_last_module_and_shows_only_the_apps_traceback(tool):
    report = r"outer\nAssertionError: Traceback (…):\nNameError: x\n\n\nCaused by:\n  0: wasm"
    tool(f"printf '{report}' >&2; exit 1")
    OUTPUT.parent.mkdir()
    OUTPUT.write_text("old")
    with pytest.raises(BuildError) as failure:
        build("hooks", OUTPUT)
    assert str(failure.value) == "cannot build `hooks`:\nTraceback (…):\nNameError: x"
    assert (list(OUTPUT.parent.iterdir()), OUTPUT.read_text()) == ([OUTPUT], "old")


def test_packages_follow_the_requirements():
    wheel, requirements = Path("tiny-1-py3-none-any.whl"), Path("requirements.txt")
    with zipfile.ZipFile(wheel, "w") as archive:
        archive.writestr("tiny.py", "")
        archive.writestr(
            "tiny-1.dist-info/METADATA", "Metadata-Version: 2.1\nName: tiny\nVersion: 1"
        )
        archive.writestr("tiny-1.dist-info/WHEEL", "Wheel-Version: 1.0\nRoot-Is-Purelib: true")
        archive.writestr("tiny-1.dist-info/RECORD", "")
    requirements.write_text(f"--no-index\n./{wheel}")
    fetch()
    wheel.unlink()
    fetch()
    assert Path(".packages/tiny.py").exists()
    requirements.unlink()
    fetch()
    assert not Path(".packages").exists()
