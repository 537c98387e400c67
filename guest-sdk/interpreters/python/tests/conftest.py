import sys
from collections.abc import Callable, Iterator
from pathlib import Path

import pytest
from tenter_engine.program import Program

Write = Callable[[dict[str, str]], Program]


@pytest.fixture
def write(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> Iterator[Write]:
    """Writes an app, whose first file is the source, and undoes what loading it does to `sys`."""
    app = tmp_path / "app"
    monkeypatch.setattr(sys, "path", list(sys.path))
    monkeypatch.setattr(sys, "dont_write_bytecode", sys.dont_write_bytecode)
    monkeypatch.setattr(sys, "pycache_prefix", sys.pycache_prefix)
    modules = set(sys.modules)

    def write(files: dict[str, str]) -> Program:
        for name, text in files.items():
            (app / name).parent.mkdir(parents=True, exist_ok=True)
            (app / name).write_text(text)
        return Program(app, app / next(iter(files)))

    yield write

    for name in set(sys.modules) - modules:
        del sys.modules[name]
