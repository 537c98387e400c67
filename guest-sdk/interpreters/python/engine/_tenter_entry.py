"""What componentize-py imports. The engine is a snapshot of the heap that this leaves."""

import sys

# The bytecode goes first. Compiling from source would leave garbage in every program's memory.
sys.path.insert(0, "/0")

from tenter_engine.world import WitWorld, start

__all__ = ["WitWorld"]

start()
