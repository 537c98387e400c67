"""A component has no files, so whatever a hook may import or show later is read in the build."""

import ast
import importlib
import linecache
import re
import sys
from collections.abc import Iterator
from contextlib import suppress
from types import ModuleType

# What everyday calls into the standard library import at first use: `strptime`, `most_common`,
# `uuid5`, `str.encode`, a warning, a traceback.
_STANDARD = """
    _strptime _suggestions copy difflib hashlib heapq re struct tokenize unicodedata warnings
    encodings.ascii encodings.cp1252 encodings.idna encodings.latin_1 encodings.punycode
    encodings.raw_unicode_escape encodings.unicode_escape encodings.utf_8_sig
    encodings.utf_16 encodings.utf_16_be encodings.utf_16_le
    encodings.utf_32 encodings.utf_32_be encodings.utf_32_le
"""

# Parsing costs more than importing did, and most files import only at the start of a line.
_MAY_IMPORT_LATE = re.compile(r"^(?!import |from ).*import", re.MULTILINE)


def standard_library() -> None:
    for name in _STANDARD.split():
        with suppress(ImportError):
            importlib.import_module(name)


def sources(folder: str, *, ignoring: type[Exception], besides: str | None = None) -> None:
    """Imports all that the loaded modules under `folder` name, and keeps their source.

    `besides` is a folder inside it to leave out.
    """
    seen: set[str] = set()
    while fresh := {path: module for path, module in _modules(folder, besides) if path not in seen}:
        seen.update(fresh)
        for path, module in fresh.items():
            lines = linecache.getlines(path)
            # An entry with no modification time is never checked against its file.
            linecache.cache[path] = (0, None, lines, path)

            source = "".join(lines)
            if not _MAY_IMPORT_LATE.search(source):
                continue
            for name in _late_imports(ast.parse(source, path)):
                # It may be optional, or no module at all. If it matters, the real import says so.
                with suppress(ignoring):
                    importlib.import_module(name, module.__package__ or module.__name__)


def _modules(folder: str, besides: str | None) -> Iterator[tuple[str, ModuleType]]:
    for module in list(sys.modules.values()):
        path = getattr(module, "__file__", None) or ""
        if besides and path.startswith(f"{besides}/"):
            continue
        if path.startswith(f"{folder}/") and path.endswith(".py"):
            yield path, module


def _late_imports(tree: ast.AST) -> Iterator[str]:
    """The modules that functions import. The top level has already had its way."""
    functions = (n for n in ast.walk(tree) if isinstance(n, ast.FunctionDef | ast.AsyncFunctionDef))
    for node in (node for function in functions for node in ast.walk(function)):
        match node:
            case ast.Import(names):
                yield from (alias.name for alias in names)
            case ast.ImportFrom(module, names, level):
                parent = "." * level + (f"{module}." if module else "")
                # Importing `a.b` imports `a` first, even where `b` is no module.
                yield from (parent + alias.name for alias in names)
            case ast.Call(
                ast.Name("import_module" | "__import__") | ast.Attribute(attr="import_module"),
                [ast.Constant(str(name)), *_],
            ):
                yield name
