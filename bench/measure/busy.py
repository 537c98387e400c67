"""Hooked creates on SQLite beside PocketBase, while other work wants every processor."""

import os
import subprocess
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

from .common import Server, folder, in_turn, people, pocketbase_server, report, tenter

SECONDS = 4
# It ends by itself if the benchmark is killed.
LOOP = 'while kill -0 "$PPID"; do i=0; while [ $((i += 1)) -lt 100000 ]; do :; done; done'


@contextmanager
def busy_processors() -> Iterator[None]:
    with ExitStack() as stack:
        for processor in os.sched_getaffinity(0):
            loop = stack.enter_context(subprocess.Popen(["sh", "-c", LOOP]))
            stack.callback(loop.kill)
            os.sched_setaffinity(loop.pid, {processor})
        yield


def creates(server: Server, path: str) -> dict[str, float]:
    answer = server.ask(path, {"email": "Kim@Example.com", "name": "Kim"})
    if answer.get("data", answer)["email"] != "kim@example.com":
        raise RuntimeError(f"the hook of {path} gave a wrong answer")
    with busy_processors():
        return server.load(path, create=True, seconds=SECONDS)


def ours() -> dict[str, float]:
    with folder() as app, tenter(people(app, "tenter")) as server:
        return creates(server, "/v1/people")


def pocketbase() -> dict[str, float]:
    with pocketbase_server() as server:
        return creates(server, "/api/collections/people/records")


def run() -> None:
    runs = in_turn({"ours": ours, "peer": pocketbase})
    for work, measure, unit in [
        ("Creates with a Rust hook and a busy loop on each processor", "rate", "a second"),
        ("Their p99", "p99", "ms"),
    ]:
        mine, peers = ([each[measure] for each in runs[who]] for who in ("ours", "peer"))
        report(f"{work}, against PocketBase", mine, peers, unit)
