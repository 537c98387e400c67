"""Creates on PostgreSQL whose hooks get in each other's way, against plain ones, and reads beside such a writer."""

import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

from .common import BENCH, Server, build, folder, in_turn, output, people, postgres, report, tenter
from .postgres import pgbench

SECONDS = 2
# A table starts each run with one row on each shelf. The figure is also in `hooks/rust/src/contention.rs`.
SHELVES = 10_000
MILLISECONDS_ALONE = 5
# In JavaScript, since a Rust guest cannot sleep.
LINGER = f"export const linger = () => new Promise((wake) => setTimeout(wake, {MILLISECONDS_ALONE}));"

# A resource for each kind of create, with its hooks.
HOOKS = {
    "plain": ["any_shelf"],
    "indexed": ["any_shelf", "count"],
    "crowded": ["one_shelf", "count"],
    "unindexed": ["any_shelf", "count"],
    "calling": ["any_shelf", "call"],
    # It reads after a call, so it can be neither run again nor run beside another.
    "lone": ["any_shelf", "call", "count", "linger"],
}


# What pgbench runs in place of those that count: the shelf, and the lock that keeps the count true.
BARE = {
    "indexed": (f"random(0, {SHELVES - 1})", "ROW SHARE"),
    "crowded": ("0", "EXCLUSIVE"),
    "unindexed": (f"random(0, {SHELVES - 1})", "EXCLUSIVE"),
}


def shelves(app: Path, callee: str) -> Path:
    (app / "resources").mkdir()
    (app / "hook.wasm").write_bytes((BENCH / "hooks/contention.wasm").read_bytes())
    (app / "linger.js").write_text(LINGER)
    (app / "tenter.yaml").write_text(f"""
modules:
  linger.wasm: {{ source: linger.js, isolation: reuse }}
  hook.wasm: {{ read: {list(HOOKS)}, http: ['{callee}'], config: {{ url: '{callee}/health' }} }}
""")
    for name, hooks in HOOKS.items():
        before = [f"wasm:{'linger' if hook == 'linger' else 'hook'}.wasm#{hook}" for hook in hooks]
        (app / f"resources/{name}.yaml").write_text(f"""
resource: {name}
version: 1
schema:
  id: {{ type: uuid, primary: true, generated: true }}
  email: {{ type: string, required: true }}
  name: {{ type: string, required: true }}
  shelf: {{ type: integer }}
  others: {{ type: integer }}
endpoints:
  create: {{ auth: public, controller: {{ before: {before} }} }}
  get: {{ auth: public }}
indexes: {"[]" if name == "unindexed" else "[{ fields: [shelf] }]"}
""")
    build(app)
    return app


def refill(server: Server, url: str, name: str) -> str:
    """Puts a table back as it starts, checks its hooks, and gives the path of a row."""
    rows = f"SELECT gen_random_uuid(), 'kim@example.com', 'Kim', n - 1 FROM generate_series(1, {SHELVES}) n"
    fill = f"TRUNCATE {name}; INSERT INTO {name} (id, email, name, shelf) {rows}"
    output("psql", url, "-qc", fill, "-c", f"VACUUM ANALYZE {name}")

    made = server.ask(f"/v1/{name}", {"email": "kim@example.com", "name": "Kim"})["data"]
    if made["shelf"] is None or made["others"] != (1 if "count" in HOOKS[name] else None):
        raise RuntimeError(f"the hooks of {name} gave a wrong answer")
    return f"/v1/{name}/{made['id']}"


def creates(server: Server, name: str) -> float:
    rate = server.load(f"/v1/{name}", create=True, seconds=SECONDS)["rate"]
    # The requests that wrk walked away from must not run into the next measure.
    time.sleep(0.3)
    return rate


def creates_afresh(server: Server, url: str, name: str) -> float:
    refill(server, url, name)
    return creates(server, name)


def bare_creates(server: Server, url: str, name: str) -> float:
    """The same statements with no HTTP, JSON or hook, which no host could outrun."""
    shelf, lock = BARE[name]
    refill(server, url, name)
    with folder() as scratch:
        (scratch / "create.sql").write_text(f"""
\\set shelf {shelf}
BEGIN ISOLATION LEVEL SERIALIZABLE;
LOCK TABLE _tenter_gate IN {lock} MODE;
SELECT count(*) AS others FROM {name} WHERE shelf = :shelf \\gset
INSERT INTO {name} (id, email, name, shelf, others)
  VALUES (gen_random_uuid(), 'kim@example.com', 'Kim', :shelf, :others) RETURNING *;
COMMIT;
""")
        return pgbench(url, scratch / "create.sql", seconds=SECONDS)


def reads(server: Server, url: str) -> dict[str, float]:
    """The p99 of gets on a quiet host, and while 32 connections queue to write alone, mostly asleep."""
    get = partial(server.load, refill(server, url, "lone"), connections=4, seconds=1)
    quiet = get()
    with ThreadPoolExecutor(1) as pool:
        writers = pool.submit(creates, server, "lone")
        time.sleep(0.4)
        beside = get()
    if writers.result() > 1000 / MILLISECONDS_ALONE:
        raise RuntimeError("the writers did not run alone")
    return {"quiet": quiet["p99"], "beside": beside["p99"]}


def run() -> None:
    # The hooks call a second host's /health, as the cheapest server at hand.
    with postgres() as cluster, folder() as other, tenter(people(other, "tenter")) as callee, folder() as app:
        url = f"{cluster}/postgres?sslmode=disable"
        with tenter(shelves(app, callee.url), url) as server:
            ours = {name: partial(creates_afresh, server, url, name) for name in HOOKS if name != "lone"}
            bare = {f"bare {name}": partial(bare_creates, server, url, name) for name in BARE}
            rates = in_turn({**ours, **bare})
            for work, name in [
                ("counts by an index", "indexed"),
                ("counts by an index, all on one key", "crowded"),
                ("counts with no index", "unindexed"),
                ("calls HTTP first", "calling"),
            ]:
                report(f"Creates whose hook {work}, against plain creates", rates[name], rates["plain"], "a second")
                if name in BARE:
                    report("The same, against pgbench's statements", rates[name], rates[f"bare {name}"], "a second")

            rounds = in_turn({"reads": partial(reads, server, url)})["reads"]
            beside, quiet = ([each[state] for each in rounds] for state in ("beside", "quiet"))
            report("The p99 of gets while a writer runs alone, against a quiet host", beside, quiet, "ms")
