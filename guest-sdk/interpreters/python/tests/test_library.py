import sys
from pathlib import Path

from conftest import Write
from tenter_engine.library import relocate


def test_an_imported_package_finds_its_modules_in_the_new_folder(
    write: Write, tmp_path: Path
) -> None:
    program = write({"main.py": "import moved", "moved/__init__.py": "", "moved/late.py": "N = 1"})
    program.load()

    new_root = program.app.rename(tmp_path / "lib")
    relocate([str(program.app)], str(new_root))

    assert __import__("moved.late").late.N == 1
    assert sys.path == [str(new_root)]
