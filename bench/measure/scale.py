"""Lists at 1,000,000 rows against the same lists at 10,000, one request at a time."""

import sqlite3
from collections.abc import Callable
from contextlib import ExitStack, closing
from pathlib import Path

from .common import Server, folder, in_turn, output, postgres, report, tenter

POSTS = """
resource: posts
version: 1
schema:
  id: { type: integer, primary: true, generated: true }
  shelf: { type: integer, required: true }
  rank: { type: integer, required: true }
  text: { type: string, required: true }
  author_id: { type: integer, required: true, ref: authors.id }
endpoints:
  list: { auth: public, filters: [shelf, rank, author.name], sort: [rank], search: [text] }
relations:
  author: { resource: authors, type: belongs_to, key: author_id }
  comments: { resource: comments, type: has_many, foreign_key: post_id }
indexes: [{ fields: [shelf] }, { fields: [rank] }]
"""

AUTHORS = """
resource: authors
version: 1
schema:
  id: { type: integer, primary: true, generated: true }
  name: { type: string, required: true }
endpoints:
  get: { auth: public }
indexes: [{ fields: [name] }]
"""

COMMENTS = """
resource: comments
version: 1
schema:
  id: { type: integer, primary: true, generated: true }
  post_id: { type: integer, required: true, ref: posts.id }
endpoints:
  get: { auth: public }
"""

# At either size an author has 50 posts, spread over the whole table, and a post has 2 comments.
FILL = """
WITH RECURSIVE s (n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM s WHERE n < {rows} / 50)
INSERT INTO authors (name) SELECT 'author' || n FROM s;

WITH RECURSIVE s (n) AS (SELECT CAST(1 AS bigint) UNION ALL SELECT n + 1 FROM s WHERE n < {rows})
INSERT INTO posts (shelf, rank, text, author_id)
SELECT n % 100, n * 7919 % {rows}, 'post about topic' || (n % 500)
    || CASE WHEN n % ({rows} / 5) = 0 THEN ' quince' ELSE '' END, n % ({rows} / 50) + 1 FROM s;

INSERT INTO comments (post_id) SELECT id FROM posts UNION ALL SELECT id FROM posts
"""

RELATED = "filter[author.name]=author7&include=author&count=comments"


def filled(stack: ExitStack, rows: int, cluster: str) -> Server:
    app: Path = stack.enter_context(folder())
    (app / "resources").mkdir()
    for name, resource in {"posts": POSTS, "authors": AUTHORS, "comments": COMMENTS}.items():
        (app / f"resources/{name}.yaml").write_text(resource)
    url = cluster and f"{cluster}/rows{rows}?sslmode=disable"
    if cluster:
        output("psql", f"{cluster}/postgres", "-qc", f"CREATE DATABASE rows{rows}")
    server = stack.enter_context(tenter(app, url))
    if cluster:
        output("psql", url, "-qc", FILL.format(rows=rows), "-c", "VACUUM ANALYZE", "-c", "CHECKPOINT")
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


def check_related(server: Server) -> None:
    page = server.ask(f"/v1/posts?{RELATED}")["data"]
    if {(post["author"]["name"], post["comments_count"]) for post in page} != {("author7", 2)}:
        raise RuntimeError(f"{RELATED} did not give each post its author and 2 comments")


def run() -> None:
    for name in ("SQLite", "PostgreSQL"):
        with ExitStack() as stack:
            cluster = stack.enter_context(postgres()) if name == "PostgreSQL" else ""
            servers = {rows: filled(stack, rows, cluster) for rows in (1_000_000, 10_000)}
            for server in servers.values():
                check_related(server)

            for work, query, count in [
                ("a cursor page", "", 25),
                ("a filter on an index", "filter[shelf]=7", 25),
                ("a search for a rare word", "search=quince", 5),
                ("a relation filter, an include and a count", RELATED, 25),
            ]:
                times = in_turn(
                    {str(rows): timed(each, query or middle(each, rows), count) for rows, each in servers.items()}
                )
                report(f"{name}: {work} at 1,000,000 rows, against 10,000", times["1000000"], times["10000"], "ms")
