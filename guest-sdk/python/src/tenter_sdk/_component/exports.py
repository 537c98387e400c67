"""The exports of the WIT world."""

import os
import random
import traceback
from typing import ClassVar, NoReturn

import wit_world
from componentize_py_types import Err

from .. import log
from .._context import Context
from .._errors import Error, Internal
from .._hooks import Hook
from .imports import WasmHost, write_log
from .tags import to_tag

# Formatting a runaway recursion in full would use up the call's time.
_FRAMES = 40


class WitWorld(wit_world.WitWorld):
    table: ClassVar[dict[str, Hook]] = {}

    def hooks(self) -> list[str]:
        return list(self.table)

    def run(self, hook: str) -> None:
        log._sink = write_log
        # The generator's state is part of the build's snapshot, and outlives a call under `reuse`.
        random.seed(int.from_bytes(os.urandom(16)))
        try:
            error = self._attempt(hook)
            if error is None:
                return
            tag = to_tag(error)
        except BaseException as exception:
            _crash(exception)
        raise Err(tag)

    def _attempt(self, hook: str) -> Error | None:
        if hook not in self.table:
            return Internal(f"no hook is named {hook}")
        try:
            self.table[hook](Context(WasmHost()))
        except Exception as exception:
            if error := Error.find(exception):
                return error
            raise
        return None


def _crash(exception: BaseException) -> NoReturn:
    """Traps, so that the host drops this instance and counts a crash."""
    try:
        if isinstance(exception, ModuleNotFoundError):
            exception.add_note("A component has only the modules that were imported in its build.")
        # The message goes first and alone, since the host cuts a long entry short.
        log.error("".join(traceback.format_exception_only(exception)).rstrip())
        log.error("".join(traceback.format_exception(exception, limit=-_FRAMES)).rstrip())
    finally:
        os.abort()
