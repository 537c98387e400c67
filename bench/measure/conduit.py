"""A whole app, `guests/conduit`, under signed-in users who mostly read. Each run has a new database."""

import json
import random
import shutil
import uuid
from functools import partial
from pathlib import Path

from .common import ROOT, Server, build, folder, in_turn, output, postgres, report, tenter

SECONDS = 3
USERS = 5
ARTICLES = 100
TAGS = ["tea", "books", "walking", "rain", "maps"]
ARTICLE = {"title": "On loose tea", "description": "By the kilo", "body": "Ask for the plain paper bag. " * 40}

# Of each 100 requests: how many, their method, their path and their body.
MIX: list[tuple[int, str, str, object]] = [
    (15, "GET", "/articles", None),
    (10, "GET", "/articles?tag={tag}", None),
    (10, "GET", "/articles/feed", None),
    (25, "GET", "/articles/{slug}", None),
    (15, "GET", "/articles/{slug}/comments", None),
    (5, "GET", "/profiles/{user}", None),
    (5, "GET", "/tags", None),
    (6, "POST", "/articles/{slug}/comments", {"comment": {"body": "Quite so."}}),
    (4, "POST", "/articles/{slug}/favorite", None),
    (2, "DELETE", "/articles/{slug}/favorite", None),
    (3, "POST", "/articles", {"article": {**ARTICLE, "tagList": TAGS[:2]}}),
]


def populate(server: Server) -> tuple[list[str], list[str]]:
    """Gives the tokens of users who each follow another, and the slugs of their articles."""
    users = [{"username": f"user{n}", "email": f"user{n}@example.com", "password": "tea"} for n in range(USERS)]
    tokens = [server.ask("/api/users", {"user": user})["user"]["token"] for user in users]
    for n, token in enumerate(tokens):
        server.ask(f"/api/profiles/user{(n + 1) % USERS}/follow", {}, token)

    articles = [{"article": {**ARTICLE, "tagList": [TAGS[n % len(TAGS)]]}} for n in range(ARTICLES)]
    slugs = [server.ask("/api/articles", each, tokens[n % USERS])["article"]["slug"] for n, each in enumerate(articles)]
    if server.ask("/api/articles/feed", token=tokens[0])["articlesCount"] != ARTICLES // USERS:
        raise RuntimeError("a feed does not have the articles of the user that it follows")
    return tokens, slugs


def requests(tokens: list[str], slugs: list[str]) -> bytes:
    """A thousand requests of the mix, in the same order each time, as `bench/load.lua` replays them."""
    chance = random.Random(1)
    texts = []
    for share, method, pattern, body in MIX:
        content = "" if body is None else json.dumps(body)
        for _ in range(10 * share):
            user = f"user{chance.randrange(USERS)}"
            path = pattern.format(tag=chance.choice(TAGS), slug=chance.choice(slugs), user=user)
            texts.append(
                f"{method} /api{path} HTTP/1.1\r\nhost: 127.0.0.1\r\nauthorization: Token {chance.choice(tokens)}\r\n"
                f"content-type: application/json\r\ncontent-length: {len(content)}\r\n\r\n{content}\f"
            )
    chance.shuffle(texts)
    return "".join(texts).encode()


def measure(built: Path, isolation: str, cluster: str = "") -> dict[str, float]:
    database = f"conduit_{uuid.uuid4().hex}"
    if cluster:
        output("psql", f"{cluster}/postgres", "-qc", f"CREATE DATABASE {database}")
    url = cluster and f"{cluster}/{database}?sslmode=disable"

    with folder() as app:
        shutil.copytree(built, app, dirs_exist_ok=True, ignore=shutil.ignore_patterns(".tenter"))
        config = app / "tenter.yaml"
        config.write_text(config.read_text().replace("source:", f"isolation: {isolation}, source:"))
        with tenter(app, url) as server:
            (app / "requests").write_bytes(requests(*populate(server)))
            if cluster:
                output("psql", url, "-qc", "ANALYZE")
            return server.wrk("/", ["replay", app / "requests"], 32, SECONDS)


def run() -> None:
    with postgres() as cluster, folder() as built:
        shutil.copytree(ROOT / "guests/conduit", built, dirs_exist_ok=True, ignore=shutil.ignore_patterns(".tenter"))
        build(built)
        runs = in_turn(
            {
                "fresh": partial(measure, built, "fresh"),
                "reused": partial(measure, built, "reuse"),
                "postgres": partial(measure, built, "fresh", cluster),
            }
        )

    for work, first, second in [
        ("A mixed load on SQLite with reused instances, against fresh ones", "reused", "fresh"),
        ("A mixed load on PostgreSQL, against SQLite", "postgres", "fresh"),
    ]:
        for title, figure, unit in [(work, "rate", "a second"), ("Its p99", "p99", "ms")]:
            report(title, [each[figure] for each in runs[first]], [each[figure] for each in runs[second]], unit)
