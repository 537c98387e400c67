"""Hooked creates and gets on SQLite, at 32 connections, beside PocketBase. Each run has a new database."""

import shutil
from collections.abc import Callable
from functools import partial

from .common import ROOT, Server, folder, in_turn, people, pocketbase_server, report, tenter

Results = dict[str, dict[str, float]]


def exercise(server: Server, path: str, gets: bool) -> Results:
    def row(answer: dict[str, dict[str, str]]) -> dict[str, str]:
        return answer.get("data") or {name: str(value) for name, value in answer.items()}

    made = row(server.ask(path, {"email": "Kim@Example.com", "name": "Kim"}))
    if made["email"] != "kim@example.com" or gets and row(server.ask(f"{path}/{made['id']}"))["name"] != "KIM":
        raise RuntimeError(f"a hook of {path} gave a wrong answer")
    results = {"create": server.load(path, create=True)}
    results["create"]["peak"] = server.peak_megabytes()
    if gets:
        results["get"] = server.load(f"{path}/{made['id']}")
    return results


def ours(hook: str, isolation: str) -> Results:
    with folder() as app, tenter(people(app, hook, isolation)) as server:
        return exercise(server, "/v1/people", hook == "tenter")


def demo() -> Results:
    with folder() as app:
        shutil.copytree(
            ROOT / "guests/shop", app, dirs_exist_ok=True, ignore=shutil.ignore_patterns(".tenter", "hooks")
        )
        with tenter(app) as server:
            return exercise(server, "/v1/customers", False)


def pocketbase() -> Results:
    with pocketbase_server() as server:
        return exercise(server, "/api/collections/people/records", True)


def run() -> None:
    hooks = {"rust": ("tenter", "fresh"), "reused": ("typescript", "reuse"), "fresh": ("typescript", "fresh")}
    hooks |= {language: (language, "fresh") for language in ("ruby", "php", "lua")}
    contenders: dict[str, Callable[[], Results]] = {name: partial(ours, *hook) for name, hook in hooks.items()}
    runs = in_turn({**contenders, "demo": demo, "peer": pocketbase})
    for work, name, action, measure, unit in [
        ("Creates with a Rust hook", "rust", "create", "rate", "a second"),
        ("Their p99", "rust", "create", "p99", "ms"),
        ("Gets with a Rust hook", "rust", "get", "rate", "a second"),
        ("Creates with a JavaScript hook, reused", "reused", "create", "rate", "a second"),
        ("Creates with a JavaScript hook, fresh", "fresh", "create", "rate", "a second"),
        ("Creates with a Ruby hook, fresh", "ruby", "create", "rate", "a second"),
        ("Creates with a PHP hook, fresh", "php", "create", "rate", "a second"),
        ("Creates with a Lua hook, fresh", "lua", "create", "rate", "a second"),
        ("Peak memory of the demo under creates", "demo", "create", "peak", "MB"),
    ]:
        mine, peers = ([each[action][measure] for each in runs[who]] for who in (name, "peer"))
        report(f"{work}, against PocketBase", mine, peers, unit)
