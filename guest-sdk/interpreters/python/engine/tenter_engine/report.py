"""Says why a build failed, in terms of the author's files."""

import sys
import traceback
from itertools import dropwhile

from .program import Program

_IMPORT_MACHINERY = ("<frozen importlib.", "/python/importlib/__init__.py")


def describe(exception: BaseException, program: Program) -> str:
    """A first line with the place and the reason, as compilers write it, then the detail."""
    report = traceback.TracebackException.from_exception(exception)
    report.stack[:] = _own_frames(report.stack, program)
    place = _place(exception, report.stack, program)
    summary = f"{place}: {_reason(exception)}"

    if isinstance(exception, SyntaxError) and exception.text:
        return f"{summary}\n{_excerpt(exception.text, exception.offset or 1)}"
    if not report.stack:
        return summary

    detail = "".join(report.format()).rstrip()
    return "\n".join([summary, detail, *_advice(exception, program)])


def _own_frames(stack: traceback.StackSummary, program: Program) -> list[traceback.FrameSummary]:
    """The frames from the app's first one on."""
    frames = dropwhile(lambda frame: not frame.filename.startswith(f"{program.app}/"), stack)
    return [frame for frame in frames if not frame.filename.startswith(_IMPORT_MACHINERY)]


def _place(exception: BaseException, stack: traceback.StackSummary, program: Program) -> str:
    if isinstance(exception, SyntaxError) and f"{exception.filename}".startswith(f"{program.app}/"):
        return f"{exception.filename}:{exception.lineno or 1}:{max(exception.offset or 1, 1)}"

    for frame in reversed(stack):
        is_in_app = frame.filename.startswith(f"{program.app}/")
        if is_in_app and not frame.filename.startswith(f"{program.packages}/"):
            return f"{frame.filename}:{frame.lineno}"
    return str(program.source)


def _reason(exception: BaseException) -> str:
    message = exception.msg if isinstance(exception, SyntaxError) else str(exception)
    name = type(exception).__name__
    first_line = f"{message}".partition("\n")[0]
    return f"{name}: {first_line}" if first_line else name


def _excerpt(text: str, column: int) -> str:
    line = text.partition("\n")[0]
    indent = "".join(character if character == "\t" else " " for character in line[: column - 1])
    return f"    {line}\n    {indent}^"


def _advice(exception: BaseException, program: Program) -> list[str]:
    if not isinstance(exception, ModuleNotFoundError) or not exception.name:
        return []
    if exception.name.partition(".")[0] in sys.stdlib_module_names:
        return ["This part of the standard library is not available in WebAssembly."]
    return [f"If it is a package from PyPI, list it in {program.folder / 'requirements.txt'}."]
