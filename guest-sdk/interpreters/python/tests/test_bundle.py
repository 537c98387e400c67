import os
import subprocess
import zipfile
from pathlib import Path

import pytest

BUNDLE = Path(__file__).resolve().parents[1] / "bundle"


@pytest.fixture
def hooks(tmp_path: Path) -> Path:
    """The source's folder, with a wheel in it and requirements that name it."""
    folder = tmp_path / "my hooks"
    folder.mkdir()
    (folder / "requirements.txt").write_text("--no-index\n./tiny-1-py3-none-any.whl\n")

    with zipfile.ZipFile(folder / "tiny-1-py3-none-any.whl", "w") as wheel:
        wheel.writestr("tiny.py", "")
        wheel.writestr("tiny-1.dist-info/METADATA", "Metadata-Version: 2.1\nName: tiny\nVersion: 1")
        wheel.writestr("tiny-1.dist-info/WHEEL", "Wheel-Version: 1.0\nRoot-Is-Purelib: true")
        wheel.writestr("tiny-1.dist-info/RECORD", "")
    return folder


def bundle(hooks: Path) -> subprocess.CompletedProcess[str]:
    app = hooks.parent
    variables = {"SDK": str(BUNDLE.parents[2]), "SOURCE": f"{hooks.name}/main.py", "WORK": str(app)}
    return subprocess.run(
        ["sh", BUNDLE], cwd=app, env=os.environ | variables, capture_output=True, text=True
    )


def test_packages_are_installed_only_when_the_requirements_change(hooks: Path) -> None:
    assert bundle(hooks).returncode == 0
    assert (hooks / ".packages/.gitignore").read_text() == "*\n"

    (hooks / "tiny-1-py3-none-any.whl").unlink()
    assert bundle(hooks).returncode == 0
    assert (hooks / ".packages/tiny.py").exists()

    (hooks / "requirements.txt").unlink()
    assert bundle(hooks).returncode == 0
    assert not (hooks / ".packages").exists()


def test_requirements_that_cannot_be_installed_are_still_watched(hooks: Path) -> None:
    (hooks / "tiny-1-py3-none-any.whl").unlink()
    done = bundle(hooks)

    assert done.returncode != 0
    assert "cannot install requirements.txt" in done.stderr
    assert (hooks.parent / "inputs").read_text() == "my hooks/requirements.txt\n"
