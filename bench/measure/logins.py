"""Plain gets while 32 connections log in without pause, against the same gets on a quiet host."""

import re
import threading
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path

from .common import BENCH, Server, folder, in_turn, output, report, tenter

CONNECTIONS = 32
KIM = {"email": "kim@example.com", "password": "correct horse"}


def accounts(app: Path) -> Path:
    """The Rust starter with accounts, less the rate limits that would turn the flood away, and a plain resource."""
    output(BENCH / "tenter", "init", app, "--lang", "rust", "--with", "accounts")
    for file in (app / "resources/users.yaml", app / "tenter.yaml"):
        file.write_text(re.sub(r" *rate_limit:.*\n", "", file.read_text()))
    (app / "resources/people.yaml").write_text("""
resource: people
version: 1
schema:
  id: { type: uuid, primary: true, generated: true }
endpoints:
  create: { auth: public }
  get: { auth: public }
""")
    return app


@contextmanager
def flood(server: Server) -> Iterator[None]:
    """Logs in from every connection until the block ends. A log-in that fails ends the benchmark."""
    over = threading.Event()

    def log_in() -> None:
        while not over.is_set():
            if "token" not in server.ask("/v1/users/login", KIM)["data"]:
                raise RuntimeError("a log-in gave no token")

    with ThreadPoolExecutor(CONNECTIONS) as pool:
        clients = [pool.submit(log_in) for _ in range(CONNECTIONS)]
        try:
            yield
        finally:
            over.set()
    for client in clients:
        client.result()


def measure() -> dict[str, dict[str, float]]:
    with folder() as app, tenter(accounts(app)) as server:
        server.ask("/v1/users", KIM)
        person = f"/v1/people/{server.ask('/v1/people', {})['data']['id']}"

        quiet = server.load(person, connections=4) | {"peak": server.peak_megabytes()}
        with flood(server):
            flooded = server.load(person, connections=4)
        return {"quiet": quiet, "flooded": flooded | {"peak": server.peak_megabytes()}}


def run() -> None:
    rounds = in_turn({"tenter": measure})["tenter"]
    for work, figure, unit in [
        ("The p99 of gets", "p99", "ms"),
        ("Gets", "rate", "a second"),
        ("Peak memory", "peak", "MB"),
    ]:
        flooded, quiet = ([each[state][figure] for each in rounds] for state in ("flooded", "quiet"))
        report(f"{work} in a flood of log-ins, against a quiet host", flooded, quiet, unit)
