"""Hooked requests on PostgreSQL, beside pgbench, and the round trips that each takes."""

import re
import select
import socket
import threading
import time
from contextlib import suppress
from urllib.parse import urlsplit

from .common import folder, in_turn, output, people, postgres, report, tenter

INSERT = "INSERT INTO people (id, email, name) VALUES (gen_random_uuid(), 'kim@example.com', 'Kim') RETURNING *;"
READY_FOR_QUERY = b"Z\0\0\0\x05"


class Relay:
    """Passes connections on to the server, and counts the times that it says it is ready for more."""

    def __init__(self, port: int) -> None:
        self.listener, self.target, self.trips = socket.create_server(("127.0.0.1", 0)), port, 0
        threading.Thread(target=self.accept, daemon=True).start()

    def accept(self) -> None:
        while True:
            threading.Thread(target=self.relay, args=(self.listener.accept()[0],), daemon=True).start()

    def relay(self, client: socket.socket) -> None:
        with suppress(ConnectionError), client, socket.create_connection(("127.0.0.1", self.target)) as server:
            while data := (source := select.select([client, server], [], [])[0][0]).recv(1 << 16):
                self.trips += data.count(READY_FOR_QUERY) if source is server else 0
                (client if source is server else server).sendall(data)


def run() -> None:
    with postgres() as cluster, folder() as app:
        url, port = f"{cluster}/postgres?sslmode=disable", urlsplit(cluster).port or 0
        (app / "bare.sql").write_text(INSERT)
        (app / "wrapped.sql").write_text(f"BEGIN;\n{INSERT}\nCOMMIT;")

        def pgbench(script: str) -> float:
            printed = output("pgbench", "-n", "-M", "prepared", "-c", 10, "-T", 4, "-f", app / script, url)
            return float(re.findall(r"tps = ([\d.]+)", printed)[0])

        with tenter(people(app, "tenter"), url) as server:
            rates = in_turn(
                {
                    "ours": lambda: server.load("/v1/people", create=True)["rate"],
                    "bare": lambda: pgbench("bare.sql"),
                    "wrapped": lambda: pgbench("wrapped.sql"),
                }
            )
        report("Hooked creates, against pgbench's bare insert", rates["ours"], rates["bare"], "a second")
        report("Hooked creates, against its insert in a transaction", rates["ours"], rates["wrapped"], "a second")

        relay = Relay(port)
        with tenter(app, url.replace(f":{port}/", f":{relay.listener.getsockname()[1]}/")) as server:
            person = {"email": "Kim@Example.com", "name": "Kim"}
            made = server.ask("/v1/people", person)["data"]
            for work, path, body in [("create", "/v1/people", person), ("get", f"/v1/people/{made['id']}", None)]:
                time.sleep(0.05)
                before = relay.trips
                for _ in range(500):
                    server.ask(path, body)
                report(f"Round trips of a {work}, against one statement", [(relay.trips - before) / 500], [1], "trips")
