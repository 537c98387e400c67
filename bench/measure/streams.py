"""Live changes on SQLite, beside PocketBase's realtime: what a stream costs, and how soon a create reaches it."""

import json
import re
import resource
import select
import socket
import struct
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, closing, contextmanager
from dataclasses import dataclass
from functools import partial
from http.client import HTTPConnection
from pathlib import Path
from statistics import quantiles

from .common import Server, folder, in_turn, people, pocketbase_server, report, tenter

IDLE_STREAMS = 5000
WATCHERS = 1000
SECONDS = 2
PAUSE_SECONDS = 0.005
PATIENCE_SECONDS = 20
# Changes enough to fill every buffer between a server and a watcher that does not read.
FILLER = ["x" * 4000] * 150

# Linux's option to stamp what a socket receives, which Python does not name, and the form of its stamp.
SO_TIMESTAMPNS = 35
TIMESPEC = struct.Struct("ll")
STAMP_SPACE = socket.CMSG_SPACE(TIMESPEC.size)


@contextmanager
def tenter_server() -> Iterator[Server]:
    with folder() as app:
        file = people(app, "tenter") / "resources/people.yaml"
        file.write_text(file.read_text() + "  list: { auth: public }\n  watch: { auth: public }\n")
        with tenter(app) as server:
            yield server


@dataclass
class Product:
    start: Callable[[], AbstractContextManager[Server]]
    create_path: str
    watch_path: str


TENTER = Product(tenter_server, "/v1/people", "/v1/people/watch")
POCKETBASE = Product(pocketbase_server, "/api/collections/people/records", "/api/realtime")


class Clients:
    """One connection that writes, and the streams that watch."""

    def __init__(self, stack: ExitStack, product: Product) -> None:
        self.stack = stack
        self.product = product
        self.server = stack.enter_context(product.start())
        self.port = int(self.server.url.rpartition(":")[2])
        self.writer = stack.enter_context(closing(HTTPConnection("127.0.0.1", self.port, timeout=PATIENCE_SECONDS)))

    def post(self, path: str, body: object) -> None:
        self.writer.request("POST", path, json.dumps(body).encode(), {"content-type": "application/json"})

    def await_answer(self) -> None:
        answer = self.writer.getresponse()
        text = answer.read()
        if answer.status >= 300:
            raise RuntimeError(f"a request got a {answer.status}: {text!r}")

    def send_create(self, name: str) -> None:
        self.post(self.product.create_path, {"email": "Kim@Example.com", "name": name})

    def watch(self, *, narrow: bool = False) -> socket.socket:
        """A stream that has had its greeting. A narrow one has small buffers at both ends, which soon fill."""
        stream = self.stack.enter_context(socket.socket())
        stream.settimeout(PATIENCE_SECONDS)
        stream.setsockopt(socket.SOL_SOCKET, SO_TIMESTAMPNS, 1)
        if narrow:
            stream.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 4096)
            stream.setsockopt(socket.IPPROTO_TCP, socket.TCP_MAXSEG, 536)
        stream.connect(("127.0.0.1", self.port))
        stream.sendall(f"GET {self.product.watch_path} HTTP/1.1\r\nhost: 127.0.0.1\r\n\r\n".encode())

        greeting = b""
        while b"\n\n" not in greeting:
            piece = stream.recv(4096)
            greeting += piece
            if not piece or not greeting.startswith(b"HTTP/1.1 200"):
                raise RuntimeError(f"a stream did not open: {greeting!r}")

        if self.product is POCKETBASE:
            client = re.findall(r'"clientId":"(\w+)"', greeting.decode())[0]
            self.post(self.product.watch_path, {"clientId": client, "subscriptions": ["people/*"]})
            self.await_answer()
        stream.setblocking(False)
        return stream

    def check_jammed(self, stream: socket.socket) -> None:
        """The server's end must be open, and hold too little for the kernel to have taken the filler off its hands."""
        ends = re.escape(f":{self.port:04X} 0100007F:{stream.getsockname()[1]:04X}")
        unsent = re.findall(rf"{ends} 01 (\w+):", Path("/proc/net/tcp").read_text())
        if not unsent or not 0 < int(unsent[0], 16) < sum(map(len, FILLER)) / 2:
            raise RuntimeError("the watcher that stopped reading is not holding up its stream")


def idle_kilobytes(product: Product) -> float:
    """What each stream adds to the resident memory of a server that has had one already."""
    with ExitStack() as stack:
        clients = Clients(stack, product)
        clients.watch()
        time.sleep(0.2)
        before = clients.server.kilobytes()

        for _ in range(IDLE_STREAMS):
            clients.watch()
        time.sleep(0.5)
        return (clients.server.kilobytes() - before) * 1.024 / IDLE_STREAMS


def arrivals(poll: select.epoll, streams: dict[int, socket.socket], name: bytes) -> list[int]:
    """When each stream got `name`, in nanoseconds. The kernel stamps it, so the time to read is not counted."""
    awaited = dict.fromkeys(streams, b"")
    stamps = []
    deadline = time.monotonic() + PATIENCE_SECONDS
    while awaited:
        if time.monotonic() > deadline:
            raise RuntimeError(f"{len(awaited)} watchers missed a create")
        # A reader that woke for each stream would take the processors from the server.
        time.sleep(0.002)
        for number, _ in poll.poll(1, len(streams)):
            piece, notes, _, _ = streams[number].recvmsg(4096, STAMP_SPACE)
            if not piece:
                raise RuntimeError("a stream ended")
            if number in awaited:
                awaited[number] += piece
                if name in awaited[number]:
                    stamps.append(notes[0][2])
                    del awaited[number]
    return [seconds * 10**9 + nanoseconds for seconds, nanoseconds in map(TIMESPEC.unpack, stamps)]


def delivery(product: Product, *, stall: bool) -> dict[str, float]:
    """Milliseconds from sending a create to its arrival, over all watchers. Each create waits for the last to arrive."""
    with ExitStack() as stack:
        clients = Clients(stack, product)
        stalled = clients.watch(narrow=True) if stall else None
        for name in FILLER:
            clients.send_create(name)
            clients.await_answer()

        streams = {stream.fileno(): stream for stream in (clients.watch() for _ in range(WATCHERS))}
        poll = stack.enter_context(select.epoll())
        for number in streams:
            poll.register(number, select.EPOLLIN)

        def create() -> list[float]:
            time.sleep(PAUSE_SECONDS)
            sent = time.time_ns()
            clients.send_create(f"Kim {sent}")
            times = arrivals(poll, streams, f"Kim {sent}".encode())
            clients.await_answer()
            return [(arrived - sent) / 1e6 for arrived in times]

        # The first event on a stream is not timed, since it warms both servers.
        create()
        delays: list[float] = []
        end = time.monotonic() + SECONDS
        while time.monotonic() < end:
            delays += create()

        if stalled:
            clients.check_jammed(stalled)
        percentiles = quantiles(delays, n=100)
        return {"p50": percentiles[49], "p99": percentiles[98]}


def run() -> None:
    most_files = resource.getrlimit(resource.RLIMIT_NOFILE)[1]
    resource.setrlimit(resource.RLIMIT_NOFILE, (most_files, most_files))

    memory = in_turn({"ours": partial(idle_kilobytes, TENTER), "peer": partial(idle_kilobytes, POCKETBASE)})
    work = f"Memory for each of {IDLE_STREAMS:,} idle streams"
    report(f"{work}, against PocketBase", memory["ours"], memory["peer"], "kB")
    report(f"{work}, against its target", memory["ours"], [20] * len(memory["ours"]), "kB")

    runs = in_turn(
        {
            "ours": partial(delivery, TENTER, stall=False),
            "peer": partial(delivery, POCKETBASE, stall=False),
            "ours stalled": partial(delivery, TENTER, stall=True),
            "peer stalled": partial(delivery, POCKETBASE, stall=True),
        }
    )
    for work, measure, first, second in [
        (f"The median from a create to {WATCHERS:,} watchers, against PocketBase", "p50", "ours", "peer"),
        ("Its p99, against PocketBase", "p99", "ours", "peer"),
        ("That p99 with a watcher that has stopped reading, against PocketBase", "p99", "ours stalled", "peer stalled"),
        ("That p99 with a watcher that has stopped reading, against none", "p99", "ours stalled", "ours"),
    ]:
        report(work, [each[measure] for each in runs[first]], [each[measure] for each in runs[second]], "ms")
