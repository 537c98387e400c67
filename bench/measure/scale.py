"""Lists at 1,000,000 rows against the same lists at 10,000, one request at a time."""

import sqlite3
from collections.abc import Callable
from contextlib import ExitStack, closing
from pathlib import Path

from .common import Server, folder, in_turn, output, postgres, report, tenter

RESOURCE = """
resource: posts
version: 1
schema:
  id: { type: integer, primary: true, generated: true }
  shelf: { type: integer, required: true }
  rank: { type: integer, required: true }
  text: { type: string, required: true }
endpoints:
  list: { auth: public, filters: [shelf, rank], sort: [rank], search: [text] }
indexes: [{ fields: [shelf] }, { fields: [rank] }]
"""

FILL = """
WITH RECURSIVE s (n) AS (SELECT CAST(1 AS bigint) UNION ALL SELECT n + 1 FROM s WHERE n < {rows})
INSERT INTO posts (shelf, rank, text)
SELECT n % 100, n * 7919 % {rows}, 'post about topic' || (n % 500)
    || CASE WHEN n % ({rows} / 5) = 0 THEN ' quince' ELSE '' END FROM s
"""


def filled(stack: ExitStack, rows: int, cluster: str) -> Server:
    app: Path = stack.enter_context(folder())
    (app / "resources").mkdir()
    (app / "resources/posts.yaml").write_text(RESOURCE)
    url = cluster and f"{cluster}/rows{rows}?sslmode=disable"
    if cluster:
        output("psql", f"{cluster}/postgres", "-qc", f"CREATE DATABASE rows{rows}")
    server = stack.enter_context(tenter(app, url))
    if cluster:
        output("psql", url, "-qc", FILL.format(rows=rows), "-c", "VACUUM ANALYZE posts", "-c", "CHECKPOINT")
    else:
        with closing(sqlite3.connect(app / ".tenter/data.db", isolation_level=None)) as database:
            database.executescript(FILL.format(rows=rows) + "; PRAGMA wal_checkpoint(TRUNCATE)")
    return server


def timed(server: Server, query: str, rows: int) -> Callable[[], float]:
    if len(server.ask(f"/v1/posts?{query}")["data"]) != rows:
        raise RuntimeError(f"{query} did not give {rows} rows")
    return lambda: server.load(f"/v1/posts?{query}", connections=1, seconds=1)["p50"]


def middle(server: Server, rows: int) -> str:
    """The page that starts halfway through a descending sort."""
    cursor = server.ask(f"/v1/posts?sort=-rank&limit=1&filter[rank][lt]={rows // 2}")["meta"]["cursor"]
    return f"sort=-rank&after={cursor}"


def run() -> None:
    for name in ("SQLite", "PostgreSQL"):
        with ExitStack() as stack:
            cluster = stack.enter_context(postgres()) if name == "PostgreSQL" else ""
            servers = {rows: filled(stack, rows, cluster) for rows in (1_000_000, 10_000)}
            for work, query, count in [
                ("a cursor page", "", 25),
                ("a filter on an index", "filter[shelf]=7", 25),
                ("a search for a rare word", "search=quince", 5),
            ]:
                times = in_turn(
                    {str(rows): timed(each, query or middle(each, rows), count) for rows, each in servers.items()}
                )
                report(f"{name}: {work} at 1,000,000 rows, against 10,000", times["1000000"], times["10000"], "ms")
