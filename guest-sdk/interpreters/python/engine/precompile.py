"""Compiles the standard library and the SDK to bytecode. componentize-py runs this, in CPython."""

import py_compile
from pathlib import Path

# Nothing in these can work in a hook.
_LEFT_OUT = {"ensurepip", "idlelib", "test", "tkinter", "turtledemo", "venv"}


def compile_tree(sources: Path, output: Path) -> None:
    """Writes each module where its source would be, so that an import needs only that file."""
    for source in sources.rglob("*.py"):
        relative = source.relative_to(sources)
        if relative.parts[0] in _LEFT_OUT:
            continue

        bytecode = output / relative.with_suffix(".pyc")
        py_compile.compile(str(source), str(bytecode), f"/python/{relative}", doraise=True)


class WitWorld:
    """componentize-py asks for this class. The component that it makes is discarded."""


compile_tree(Path("/python"), Path("/0/lib"))
compile_tree(Path("/0/source"), Path("/0/lib"))
