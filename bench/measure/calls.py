"""One hook call, in the process of each host, with no HTTP."""

import json
from collections.abc import Callable

from .common import BENCH, PEERS, in_turn, output, report

PERSON = {
    "email": "Kim.Example@Example.com",
    "name": "Kim Example",
    "role": "member",
    "age": 41,
    "tags": ["tea", "books", "walking"],
    "address": {"street": "12 Long Road", "town": "Newtown", "code": "AB1 2CD"},
    "about": "Orders loose tea by the kilo, and always asks for the plain paper bag.",
}


def ours(mode: str, hook: str, body: str = "small") -> Callable[[], float]:
    return lambda: float(
        output(BENCH / "calls", mode, BENCH / f"hooks/{hook}.wasm", BENCH / f"{body}.json", BENCH / "compiled")
    )


def theirs(peer: str) -> Callable[[], float]:
    library, hook = next(PEERS.rglob("libextism_sys.so")), BENCH / f"hooks/{peer.split('-')[0]}.wasm"
    return lambda: float(output(BENCH / "peers-target/release/peers", peer, hook, BENCH / "small.json", library))


def run() -> None:
    (BENCH / "small.json").write_text(json.dumps(PERSON))
    (BENCH / "large.json").write_text(json.dumps({**PERSON, "about": "x" * (1 << 20)}))
    (BENCH / "wide.json").write_text(json.dumps({**PERSON, "tags": ["abcde"] * (1 << 17)}))
    peers = {peer: theirs(peer) for peer in ("shaperail", "extism-fresh", "extism-reuse")}
    modes = {mode: ours(mode, "tenter") for mode in ("fresh", "reuse")}
    times = in_turn({**modes, **peers, **{body: ours("fresh", "tenter", body) for body in ("large", "wide")}})
    report("Shaperail's call, against a fresh Rust call", times["shaperail"], times["fresh"], "µs")
    report("Extism's fresh call, against a fresh Rust call", times["extism-fresh"], times["fresh"], "µs")
    report("Extism's reused call, against a reused Rust call", times["extism-reuse"], times["reuse"], "µs")
    report("One field of a 1 MiB body of text, against a small body", times["large"], times["fresh"], "µs")
    report("One field of a 1 MiB body of 131,072 items, against a small body", times["wide"], times["fresh"], "µs")
    for name, hook in [("Go", "go"), ("Go snapshot", "go-snapshot"), ("Python", "python")]:
        modes = {mode: ours(mode, hook) for mode in ("fresh", "reuse", "plain", "plain-scan")}
        times = in_turn({**modes, "rust": ours("fresh", "tenter")})
        report(f"{name}: a fresh call, against a fresh Rust call", times["fresh"], times["rust"], "µs")
        report(f"{name}: a fresh call, against plain pooling", times["fresh"], times["plain"], "µs")
        report(f"{name}: a fresh call, against pooling with `pagemap_scan`", times["fresh"], times["plain-scan"], "µs")
        report(f"{name}: a reused call, against a fresh one", times["reuse"], times["fresh"], "µs")
