"""Runs once, in the build. Every instance starts from the heap that this leaves."""

import gc
import importlib
import logging
import sys

from .. import _hooks, log
from . import preload
from .exports import WitWorld


class RequestLog(logging.Handler):
    """Sends the standard `logging` module's records to the request's log."""

    def emit(self, record: logging.LogRecord) -> None:
        if record.levelno >= logging.ERROR:
            log.error(self.format(record))
        elif record.levelno >= logging.WARNING:
            log.warning(self.format(record))
        elif record.levelno >= logging.INFO:
            log.info(self.format(record))
        else:
            log.debug(self.format(record))


def load(name: str) -> type[WitWorld]:
    """Imports the app's module, and gives the class that componentize-py exports."""
    logging.basicConfig(level=logging.INFO, format="%(message)s", handlers=[RequestLog()])
    preload.standard_library()
    module = importlib.import_module(name)
    path = module.__file__ or ""
    preload.app(next((folder for folder in sys.path if path.startswith(f"{folder}/")), path))
    WitWorld.table = _hooks.by_name()
    # A collection in a request would otherwise write to, and so copy, every page of the snapshot.
    gc.collect()
    gc.freeze()
    return WitWorld
