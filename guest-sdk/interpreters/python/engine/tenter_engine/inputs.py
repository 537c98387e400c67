"""Lists the app's files that a build reads, modules and data alike, for `tenter dev` to watch."""

import os
import sys
from pathlib import Path
from typing import Self

from .program import Program


class Inputs:
    """While it is entered, appends each file to the list at once, since a build may trap."""

    def __init__(self, program: Program, listing: Path) -> None:
        self._program = program
        self._listing = listing
        self._seen: set[Path] = set()
        self._is_recording = False

    def __enter__(self) -> Self:
        self._add(self._program.source)
        self._is_recording = True
        sys.addaudithook(self._audit)
        return self

    def __exit__(self, *exception: object) -> None:
        # An audit hook cannot be removed.
        self._is_recording = False

    def add_missing(self, exception: BaseException) -> None:
        """Lists the files that would cure a failed import, so that writing one builds again."""
        if not isinstance(exception, ModuleNotFoundError) or not exception.name:
            return

        for folder in (self._program.root, self._program.folder):
            module = folder.joinpath(*exception.name.split("."))
            self._add(module.with_suffix(".py"))
            self._add(module / "__init__.py")

    def _audit(self, event: str, arguments: tuple[object, ...]) -> None:
        if not self._is_recording or event != "open":
            return

        file = arguments[0]
        if isinstance(file, str | bytes | os.PathLike):
            self._add(Path(os.path.abspath(os.fsdecode(file))))

    def _add(self, file: Path) -> None:
        # The requirements stand for the packages.
        if not file.is_relative_to(self._program.app) or file.is_relative_to(
            self._program.packages
        ):
            return
        if file in self._seen:
            return

        self._seen.add(file)
        with self._listing.open("ab") as listing:
            listing.write(os.fsencode(file.relative_to(self._program.app)) + b"\n")
