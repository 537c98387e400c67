"""The request's log. `print` and the standard `logging` module reach it too."""

import sys
from collections.abc import Callable
from typing import Literal

__all__ = ["Level", "debug", "error", "info", "warn", "warning", "write"]

Level = Literal["debug", "info", "warn", "error"]


def _to_stderr(level: Level, message: str) -> None:
    print(f"{level}: {message}", file=sys.stderr)


# There is no host in a unit test, nor while a module's top level runs in the build.
_sink: Callable[[Level, str], None] = _to_stderr


def write(level: Level, message: object) -> None:
    _sink(level, str(message))


def debug(message: object) -> None:
    write("debug", message)


def info(message: object) -> None:
    write("info", message)


def warn(message: object) -> None:
    write("warn", message)


def warning(message: object) -> None:
    """`warn`, as the standard `logging` module spells it."""
    warn(message)


def error(message: object) -> None:
    write("error", message)
