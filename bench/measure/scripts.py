"""From saving a script under `tenter dev` to its new answer, beside PocketBase's restart on a saved hook."""

import http.client
import shutil
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from statistics import median

from .common import BENCH, PEERS, ROOT, Server, folder, in_turn, people, report, serving

SAVES = 7
# Long enough for a watcher to go back to waiting. It varies, so that saves fall all over a watcher's period.
PAUSE_SECONDS = 0.5

ZOD = """
import { z } from "zod";

const person = z.object({ email: z.email(), name: z.string().min(1) });

export function normalize(ctx) {
  ctx.input.email = person.parse(ctx.input).email.toLowerCase();
}
"""


@dataclass
class Script:
    title: str
    file: str
    text: str
    # What lower-cases the email, and what adds the word WORD to that.
    call: str
    addition: str
    target_ms: float

    def version(self, word: str) -> str:
        return self.text.replace(self.call, self.call + self.addition.replace("WORD", word))


def hook(path: str) -> str:
    return (ROOT / "bench" / path).read_text()


SCRIPTS = [
    Script("TypeScript", "hooks.ts", hook("hooks/typescript/hooks.ts"), ".toLowerCase()", ' + "WORD"', 300),
    Script("TypeScript that imports zod", "hooks.ts", ZOD, ".toLowerCase()", ' + "WORD"', 1000),
    Script("Python", "hooks.py", hook("hooks/python/hooks.py"), ".lower()", ' + "WORD"', 3000),
    Script("Ruby", "hooks.rb", hook("hooks/ruby/hooks.rb"), ".downcase", ' + "WORD"', 3000),
    Script("PHP", "hooks.php", hook("hooks/php/hooks.php"), "['email'])", " . 'WORD'", 1000),
    Script("Lua", "hooks.lua", hook("hooks/lua/hooks.lua"), ":lower()", ' .. "WORD"', 1000),
]
PEER = Script(
    "PocketBase", "pb_hooks/main.pb.js", hook("pocketbase/pb_hooks/main.pb.js"), ".toLowerCase()", ' + "WORD"', 0
)


def email(server: Server, path: str) -> str:
    """What the hook makes of an email, or nothing while the server is restarting."""
    try:
        answer = server.ask(path, {"email": "Kim@Example.com", "name": "Kim"})
    except (OSError, http.client.HTTPException):
        return ""
    return str(answer.get("data", answer)["email"])


def time_saves(server: Server, path: str, app: Path, script: Script) -> float:
    times = []
    for number in range(SAVES):
        time.sleep(PAUSE_SECONDS + number * 0.013)
        started = time.monotonic()
        (app / script.file).write_text(script.version(f"v{number}"))
        while email(server, path) != f"kim@example.comv{number}":
            if time.monotonic() > started + 60:
                raise RuntimeError(f"a save in {script.title} did not go live")
            time.sleep(0.005)
        times.append((time.monotonic() - started) * 1000)
    return median(times)


def ours(script: Script) -> float:
    with folder() as app:
        people(app, "typescript")
        (app / "tenter.yaml").write_text(f"modules: {{ hook.wasm: {{ source: {script.file} }} }}")
        (app / script.file).write_text(script.text)
        (app / "node_modules").symlink_to(BENCH.parent / "npm-libraries/node_modules")
        with serving(BENCH / "tenter", "dev", app, flag="--listen") as server:
            return time_saves(server, "/v1/people", app, script)


def pocketbase() -> float:
    with folder() as app:
        shutil.copytree(ROOT / "bench/pocketbase", app, dirs_exist_ok=True)
        command = [PEERS / "bin/pocketbase", "serve", "--dir", app / "pb_data", "--dev=false"]
        with serving(*command, flag="--http") as server:
            return time_saves(server, "/api/collections/people/records", app, PEER)


def run() -> None:
    contenders: dict[str, Callable[[], float]] = {script.title: partial(ours, script) for script in SCRIPTS}
    times = in_turn({**contenders, PEER.title: pocketbase})

    report("A save in TypeScript, against PocketBase's restart", times["TypeScript"], times[PEER.title], "ms")
    for script in SCRIPTS:
        target = [script.target_ms] * len(times[script.title])
        report(f"A save in {script.title}, against its target", times[script.title], target, "ms")
    megabytes = (BENCH / "hooks/typescript.wasm").stat().st_size / 1e6
    report("The size of a JavaScript module, against its target", [megabytes], [3], "MB")
