"""What hooked requests on SQLite cannot exceed: the same with no hook, and a route that does no work at all."""

import re

from .common import folder, in_turn, people, pocketbase_server, report, tenter

SECONDS = 2
PERSON = {"email": "Kim@Example.com", "name": "Kim"}


def ours(hooked: bool) -> dict[str, float]:
    with folder() as app:
        resource = people(app, "tenter") / "resources/people.yaml"
        if not hooked:
            resource.write_text(re.sub(r", controller: \{[^}]*\}", "", resource.read_text()))

        with tenter(app) as server:
            row = f"/v1/people/{server.ask('/v1/people', PERSON)['data']['id']}"
            return {
                "get": server.load(row, seconds=SECONDS)["rate"],
                "health": server.load("/health", seconds=SECONDS)["rate"],
                "create": server.load("/v1/people", create=True, seconds=SECONDS)["rate"],
            }


def pocketbase() -> dict[str, float]:
    path = "/api/collections/people/records"
    with pocketbase_server() as server:
        return {
            "get": server.load(f"{path}/{server.ask(path, PERSON)['id']}", seconds=SECONDS)["rate"],
            "create": server.load(path, create=True, seconds=SECONDS)["rate"],
        }


def run() -> None:
    runs = in_turn({"hooked": lambda: ours(True), "plain": lambda: ours(False), "peer": pocketbase})

    def rates(who: str, action: str) -> list[float]:
        return [each[action] for each in runs[who]]

    for work, measured, against in [
        ("Hooked gets, against `/health`", rates("hooked", "get"), rates("hooked", "health")),
        ("Hooked gets, against gets with no hook", rates("hooked", "get"), rates("plain", "get")),
        ("Gets with no hook, against PocketBase's hooked ones", rates("plain", "get"), rates("peer", "get")),
        ("Hooked creates, against creates with no hook", rates("hooked", "create"), rates("plain", "create")),
        ("Creates with no hook, against PocketBase's hooked ones", rates("plain", "create"), rates("peer", "create")),
    ]:
        report(work, measured, against, "a second")
