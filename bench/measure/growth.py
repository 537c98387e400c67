"""Time and memory with ten times the input. A ratio of 10 or less is growth in line with it."""

import time
from collections.abc import Callable
from functools import partial
from statistics import median

from .common import folder, in_turn, people, report, tenter

PERSON = {"email": "Kim@Example.com", "name": "Kim"}
BODIES: list[tuple[str, str, int, Callable[[int], object]]] = [
    ("characters of text", "/v1/people", 100_000, lambda n: {**PERSON, "name": "x" * n}),
    ("items of an array", "/v1/people", 10_000, lambda n: {**PERSON, "extra": list(range(n))}),
    ("keys of an object", "/v1/people", 6_000, lambda n: {**PERSON, "extra": dict.fromkeys(map(str, range(n)), 0)}),
    ("rows of a bulk create", "/v1/people/bulk", 100, lambda n: [PERSON] * n),
]

Cost = tuple[float, float]


def request(path: str, body: object) -> Cost:
    """The milliseconds of a hooked request, and the megabytes that such requests add to a new server's peak."""
    with folder() as app:
        resource = people(app, "tenter") / "resources/people.yaml"
        text = resource.read_text().replace("endpoints:", "  extra: { type: json }\nendpoints:")
        resource.write_text(text + "  bulk_create: { auth: public }\n")
        with tenter(app) as server:
            server.ask("/v1/people", PERSON)
            before = server.peak_megabytes()
            return median(server.milliseconds(path, body) for _ in range(9)), server.peak_megabytes() - before


def start(resources: int) -> Cost:
    """The milliseconds to check and migrate an app, and the server's peak after that."""
    with folder() as app:
        text = (people(app, "tenter") / "resources/people.yaml").read_text()
        for n in range(1, resources):
            (app / f"resources/people{n}.yaml").write_text(text.replace("people", f"people{n}"))
        started = time.monotonic()
        with tenter(app) as server:
            return (time.monotonic() - started) * 1000, server.peak_megabytes()


def compare(work: str, size: int, measure: Callable[[int], Cost]) -> None:
    costs = in_turn({"large": partial(measure, 10 * size), "usual": partial(measure, size)})
    for index, (what, unit) in enumerate([("Time", "ms"), ("Memory", "MB")]):
        large, usual = ([cost[index] for cost in costs[name]] for name in ("large", "usual"))
        report(f"{what} for {10 * size:,} {work}, against {size:,}", large, usual, unit)


def run() -> None:
    start(1)
    for work, path, size, body in BODIES:
        compare(work, size, partial(lambda path, body, n: request(path, body(n)), path, body))
    compare("resources at a first start", 30, start)
