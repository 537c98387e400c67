"""The engine's exports: the SDK's, and `wizer-initialize`."""

import os
import sys
from pathlib import Path

import _tenter_wasi
from tenter_sdk._component import exports, snapshot

from . import library
from .inputs import Inputs
from .program import Program
from .report import describe

_APP = Path("/app")
_WORK = Path("/work")


def start() -> None:
    """Does all that is the same for every program."""
    snapshot.begin()
    snapshot.freeze()


class WitWorld(exports.WitWorld):
    def wizer_initialize(self) -> None:
        library.relocate(["/python", "/0"], "/engine/lib")
        source = (_WORK / "source").read_text().removesuffix("\n")
        program = Program(_APP, _APP / source)

        with Inputs(program, _WORK / "inputs") as inputs:
            try:
                program.load()
                snapshot.finish(str(_APP), str(program.packages))
            except BaseException as exception:
                inputs.add_missing(exception)
                print(describe(exception, program), file=sys.stderr, flush=True)
                os._exit(1)

        sys.stdout.flush()
        sys.stderr.flush()
        _tenter_wasi.reset()
