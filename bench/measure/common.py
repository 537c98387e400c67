"""Rounds, ratios, and the servers that the parts share."""

import json
import os
import shutil
import socket
import subprocess
import tempfile
import time
import urllib.request
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from statistics import median
from typing import Any, TypeVar

ROOT = Path(__file__).resolve().parents[2]
BENCH = Path(os.environ["BENCH"])
PEERS = BENCH.parent / "venv/peers"
ROUNDS = int(os.environ.get("BENCH_ROUNDS", "5"))

T = TypeVar("T")


def output(*command: object) -> str:
    return subprocess.run([str(word) for word in command], check=True, stdout=subprocess.PIPE, text=True).stdout.strip()


def in_turn(contenders: Mapping[str, Callable[[], T]], count: int = ROUNDS) -> dict[str, list[T]]:
    """Each round runs every contender once, so that a slow spell of the machine falls on all."""
    rounds = [{name: run() for name, run in contenders.items()} for _ in range(count)]
    return {name: [each[name] for each in rounds] for name in contenders}


def processor_ticks() -> tuple[int, int]:
    """Those that the hypervisor has withheld from this machine, and all that there have been."""
    ticks = [int(count) for count in Path("/proc/stat").read_text().split()[1:9]]
    return ticks[-1], sum(ticks)


def figure(values: Sequence[float], unit: str) -> str:
    value = median(values)
    return f"{value:,.0f} {unit}" if value >= 100 else f"{value:.3g} {unit}"


def report(work: str, ours: Sequence[float], theirs: Sequence[float], unit: str) -> None:
    """The ratio is the first figure over the second, taken within each round."""
    ratios = [a / b for a, b in zip(ours, theirs, strict=True)]
    spread = f"{median(ratios):.3g} ({min(ratios):.3g} to {max(ratios):.3g})"
    print(f"| {work} | {figure(ours, unit)} | {figure(theirs, unit)} | {spread} |", flush=True)


@contextmanager
def folder() -> Iterator[Path]:
    """On the disk, where a sync means something, and not in a /tmp that may be memory."""
    with tempfile.TemporaryDirectory(dir=BENCH) as name:
        yield Path(name)


@dataclass
class Server:
    url: str
    pid: int

    def ask(self, path: str, body: object = None, token: str = "") -> Any:
        return json.loads(self.text(path, None if body is None else json.dumps(body).encode(), token))

    def milliseconds(self, path: str, body: object) -> float:
        data, started = json.dumps(body).encode(), time.monotonic()
        self.text(path, data)
        return (time.monotonic() - started) * 1000

    def text(self, path: str, data: bytes | None = None, token: str = "") -> str:
        request = urllib.request.Request(self.url + path, data, {"content-type": "application/json"})
        if token:
            request.add_header("authorization", f"Bearer {token}")
        with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(request) as response:
            return str(response.read(), "utf-8")

    def load(self, path: str, *, create: bool = False, connections: int = 32, seconds: int = 4) -> dict[str, float]:
        return self.wrk(path, ["create" if create else "get"], connections, seconds)

    def wrk(self, path: str, arguments: Sequence[object], connections: int, seconds: int) -> dict[str, float]:
        """The arguments are those of `bench/load.lua`."""
        options = ["-t1", f"-c{connections}", f"-d{seconds}s", "--timeout=20s", "-s", ROOT / "bench/load.lua"]
        printed = output("wrk", *options, self.url + path, "--", *arguments)
        result: dict[str, float] = json.loads(printed.splitlines()[-1])
        if result["errors"]:
            raise RuntimeError(f"{result['errors']} requests to {path} failed")
        return result

    def peak_megabytes(self) -> float:
        return self.kilobytes("VmHWM") / 1024

    def kilobytes(self, measure: str = "VmRSS") -> int:
        return int(Path(f"/proc/{self.pid}/status").read_text().split(f"{measure}:")[1].split()[0])


@contextmanager
def serving(*command: object, flag: str) -> Iterator[Server]:
    """Runs a server on a free port of loopback, which it is told after `flag`."""
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    env = {"PATH": os.environ["PATH"], "RUST_LOG": "error", "TENTER_CACHE_DIR": str(BENCH / "compiled")}
    env["TENTER_INTERPRETERS_DIR"] = os.environ["TENTER_INTERPRETERS_DIR"]
    process = subprocess.Popen([*map(str, command), flag, f"127.0.0.1:{port}"], env=env, stdout=subprocess.DEVNULL)
    try:
        deadline = time.monotonic() + 300
        while True:
            with socket.socket() as client:
                if client.connect_ex(("127.0.0.1", port)) == 0:
                    break
            if process.poll() is not None or time.monotonic() > deadline:
                raise RuntimeError(f"{command[0]} did not start")
            time.sleep(0.005)
        yield Server(f"http://127.0.0.1:{port}", process.pid)
    finally:
        process.kill()
        process.wait()


@contextmanager
def tenter(app: Path, database: str = "") -> Iterator[Server]:
    with serving(
        BENCH / "tenter", "serve", app, *(["--database-url", database] if database else []), flag="--listen"
    ) as server:
        yield server


def build(app: Path) -> None:
    output("env", f"TENTER_CACHE_DIR={BENCH / 'compiled'}", BENCH / "tenter", "build", app)


@contextmanager
def pocketbase_server() -> Iterator[Server]:
    """PocketBase on a new database, with the same people and hooks."""
    with folder() as app:
        shutil.copytree(ROOT / "bench/pocketbase", app, dirs_exist_ok=True)
        command = [PEERS / "bin/pocketbase", "serve", "--dir", app / "pb_data", "--dev=false"]
        with serving(*command, flag="--http") as server:
            yield server


def people(app: Path, hook: str, isolation: str = "fresh") -> Path:
    """Writes the app that is measured over HTTP. Only the Rust module has a hook for `get`."""
    (app / "resources").mkdir(parents=True)
    (app / "hook.wasm").write_bytes((BENCH / f"hooks/{hook}.wasm").read_bytes())
    (app / "tenter.yaml").write_text(f"modules: {{ hook.wasm: {{ isolation: {isolation} }} }}")
    after = "after: 'wasm:hook.wasm#shout'" if hook == "tenter" else ""
    (app / "resources/people.yaml").write_text(f"""
resource: people
version: 1
schema:
  id: {{ type: uuid, primary: true, generated: true }}
  email: {{ type: string, required: true }}
  name: {{ type: string, required: true }}
endpoints:
  create: {{ auth: public, controller: {{ before: 'wasm:hook.wasm#normalize' }} }}
  get: {{ auth: public, controller: {{ {after} }} }}
""")
    return app


@contextmanager
def postgres() -> Iterator[str]:
    """A throwaway server that syncs its commits. Gives its URL, without a database."""
    script = ROOT / "tests/scripts/postgres"
    with tempfile.TemporaryDirectory(dir="/var/tmp") as name:
        url = output("env", "POSTGRES_FSYNC=on", script, "start", name)
        try:
            yield url.replace("localhost", "127.0.0.1")
        finally:
            output(script, "stop", name)
