"""How long a module takes to go live, and a server to start."""

import time
import uuid

from .common import BENCH, folder, in_turn, people, report, tenter


def swap() -> float:
    """From writing a Rust module that has never been compiled to the end of its reload."""
    with folder() as app, tenter(people(app, "tenter")) as server:
        # A custom section, which makes the content new.
        module = (BENCH / "hooks/tenter.wasm").read_bytes() + b"\0\x12\x01x" + uuid.uuid4().bytes
        started = time.monotonic()
        (app / "hook.wasm").write_bytes(module)
        while 'tenter_reloads_total{result="ok"}' not in server.text("/metrics"):
            if time.monotonic() > started + 60:
                raise RuntimeError("the module did not load")
            time.sleep(0.01)
        return (time.monotonic() - started) * 1000


def start() -> float:
    """From starting the process to the answer of a Python hook."""
    with folder() as app:
        people(app, "python")
        started = time.monotonic()
        with tenter(app) as server:
            server.ask("/v1/people", {"email": "Kim@Example.com", "name": "Kim"})
            return (time.monotonic() - started) * 1000


def run() -> None:
    start()
    times = in_turn({"swap": swap, "start": start})
    second = [1000.0] * len(times["swap"])
    report("A new Rust module going live, against a second", times["swap"], second, "ms")
    report("A cached Python app starting and answering, against a second", times["start"], second, "ms")
