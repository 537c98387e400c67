"""The round trips to PostgreSQL that a request takes: counted, and then timed over a slower link."""

import select
import socket
import threading
import time
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from urllib.parse import urlsplit

from .common import folder, in_turn, people, postgres, report, tenter
from .postgres import pgbench

DELAY_SECONDS = 0.001
COUNTED_REQUESTS = 500
READY_FOR_QUERY = b"Z\0\0\0\x05"


class Relay:
    """Passes connections on to the server, and counts the times that it says it is ready for more."""

    def __init__(self, target: int) -> None:
        self.listener = socket.create_server(("127.0.0.1", 0))
        self.target = target
        self.trips = 0
        self.delay = 0.0
        threading.Thread(target=self.accept, daemon=True).start()

    def accept(self) -> None:
        while True:
            threading.Thread(target=self.relay, args=(self.listener.accept()[0],), daemon=True).start()

    def relay(self, client: socket.socket) -> None:
        """Each piece from the client is held from its own arrival, so pieces sent without a wait share one delay."""
        held: deque[tuple[float, bytes]] = deque()
        with suppress(ConnectionError), client, socket.create_connection(("127.0.0.1", self.target)) as server:
            for end in (client, server):
                end.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)

            while True:
                wait = max(0, held[0][0] - time.monotonic()) if held else None
                for source in select.select([client, server], [], [], wait)[0]:
                    data = source.recv(1 << 16)
                    if not data:
                        return
                    if source is client:
                        held.append((time.monotonic() + self.delay, data))
                    else:
                        self.trips += data.count(READY_FOR_QUERY)
                        client.sendall(data)
                while held and held[0][0] <= time.monotonic():
                    server.sendall(held.popleft()[1])

    def added_milliseconds(self, rate: Callable[[], float]) -> float:
        """What the delay adds to each piece of work, given its rate on one connection."""
        self.delay = DELAY_SECONDS
        slow = rate()
        self.delay = 0
        return 1000 / slow - 1000 / rate()


def run() -> None:
    with postgres() as cluster, folder() as app:
        relay = Relay(urlsplit(cluster).port or 0)
        url = f"{cluster.rpartition(':')[0]}:{relay.listener.getsockname()[1]}/postgres?sslmode=disable"
        (app / "one.sql").write_text("SELECT 1;")

        with tenter(people(app, "tenter"), url) as server:
            person = {"email": "Kim@Example.com", "name": "Kim"}
            row = f"/v1/people/{server.ask('/v1/people', person)['data']['id']}"
            counts = []
            for work, path, body in [("create", "/v1/people", person), ("get", row, None)]:
                time.sleep(0.05)
                before = relay.trips
                for _ in range(COUNTED_REQUESTS):
                    server.ask(path, body)
                trips = (relay.trips - before) / COUNTED_REQUESTS
                counts.append(f"{trips:.3g} for a {work}")

            rates: dict[str, Callable[[], float]] = {
                "create": lambda: server.load("/v1/people", create=True, connections=1, seconds=1)["rate"],
                "get": lambda: server.load(row, connections=1, seconds=1)["rate"],
                "statement": lambda: pgbench(url, app / "one.sql", connections=1, seconds=1),
            }
            added = in_turn({name: partial(relay.added_milliseconds, rate) for name, rate in rates.items()})

        for work in ("create", "get"):
            report(f"What 1 ms of delay adds to a {work}, against one statement", added[work], added["statement"], "ms")
        print(f"\nRound trips counted: {', and '.join(counts)}.")
