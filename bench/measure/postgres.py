"""Hooked creates on PostgreSQL, beside pgbench."""

import re
from pathlib import Path

from .common import folder, in_turn, output, people, postgres, report, tenter

INSERT = "INSERT INTO people (id, email, name) VALUES (gen_random_uuid(), 'kim@example.com', 'Kim') RETURNING *;"


def pgbench(url: str, script: Path, connections: int = 10, seconds: int = 4) -> float:
    """The times a second that the script runs."""
    options = ["-n", "-M", "prepared", "--max-tries=0", "-c", connections, "-T", seconds]
    printed = output("pgbench", *options, "-f", script, url)
    return float(re.findall(r"tps = ([\d.]+)", printed)[0])


def run() -> None:
    with postgres() as cluster, folder() as app:
        url = f"{cluster}/postgres?sslmode=disable"
        (app / "bare.sql").write_text(INSERT)
        (app / "wrapped.sql").write_text(f"BEGIN;\n{INSERT}\nCOMMIT;")

        with tenter(people(app, "tenter"), url) as server:
            rates = in_turn(
                {
                    "ours": lambda: server.load("/v1/people", create=True)["rate"],
                    "bare": lambda: pgbench(url, app / "bare.sql"),
                    "wrapped": lambda: pgbench(url, app / "wrapped.sql"),
                }
            )
        report("Hooked creates, against pgbench's bare insert", rates["ours"], rates["bare"], "a second")
        report("Hooked creates, against its insert in a transaction", rates["ours"], rates["wrapped"], "a second")
