"""Runs the parts of the benchmark that are named, or all of them. `bench/run` builds what they need."""

import sys

from . import (
    busy,
    calls,
    ceilings,
    conduit,
    contention,
    growth,
    http,
    loading,
    logins,
    modules,
    postgres,
    scale,
    scripts,
    streams,
    trips,
)
from .common import processor_ticks

MODULES = (
    calls,
    http,
    busy,
    ceilings,
    scale,
    growth,
    postgres,
    trips,
    contention,
    conduit,
    loading,
    modules,
    scripts,
    logins,
    streams,
)
PARTS = {part.__name__.rpartition(".")[2]: part.run for part in MODULES}

for name in sys.argv[1:] or PARTS:
    if name not in PARTS:
        sys.exit(f"there is no part {name}; the parts are {', '.join(PARTS)}")
    print(f"\n## {name}\n\n| Work | Measured | Against | Ratio (lowest to highest) |\n| --- | --- | --- | --- |")
    before = processor_ticks()
    PARTS[name]()
    stolen, total = (now - then for now, then in zip(processor_ticks(), before, strict=True))
    print(f"\nOther virtual machines took {stolen / total:.0%} of the processors' time.")
