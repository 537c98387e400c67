"""Runs once, in the build. Every instance starts from the heap that this leaves."""

import gc
import importlib
import logging

from .. import _hooks, log
from . import preload
from .exports import WitWorld

# componentize-py mounts each folder of the path by its number, in the order that `_build` gives.
_APP, _PACKAGES = "/0", "/2"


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
    begin()
    importlib.import_module(name)
    finish(_APP, _PACKAGES)
    return WitWorld


def begin() -> None:
    """What comes before the app's top level."""
    logging.basicConfig(level=logging.INFO, format="%(message)s", handlers=[RequestLog()])
    preload.standard_library()


def finish(app: str, packages: str) -> None:
    """What comes after it, given the folders of the app and of its packages."""
    preload.sources(app, ignoring=ImportError, besides=packages)
    # A package's optional parts fail in many ways on a platform that it has never met.
    preload.sources(packages, ignoring=Exception)
    WitWorld.table = _hooks.by_name()
    freeze()


def freeze() -> None:
    """A collection in a request would otherwise write to, and so copy, every page of the heap."""
    gc.collect()
    gc.freeze()
