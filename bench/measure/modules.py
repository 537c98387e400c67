"""Ten times the JavaScript modules in one host. A ratio of 10 or less is growth in line with their number."""

import time
from contextlib import suppress
from functools import partial
from pathlib import Path

from .common import ROUNDS, Server, build, folder, in_turn, output, report, tenter

MANY = 1000
FEW = 100
# A start with so many is slow.
MOST_ROUNDS = 3
MARK = "module-######"


def name(number: int) -> str:
    return f"module-{number:06}"


def template() -> bytes:
    """One build serves for all: a module's name is a string in its memory, which each copy overwrites."""
    with folder() as app:
        (app / "hooks.js").write_text(f'export function handler(ctx) {{ ctx.data = {{ name: "{MARK}" }}; }}')
        (app / "tenter.yaml").write_text("modules: { hook.wasm: { source: hooks.js } }")
        build(app)
        return (app / "hook.wasm").read_bytes()


def write_app(app: Path, module: bytes, count: int) -> None:
    """One resource with a handler in each module, so that nothing but the modules and their routes grows."""
    text = "resource: things\nversion: 1\nschema:\n  id: { type: uuid, primary: true, generated: true }\nendpoints:\n"
    for number, each in enumerate(map(name, range(count))):
        (app / f"{each}.wasm").write_bytes(module.replace(MARK.encode(), each.encode()))
        text += f"  m{number}: {{ auth: public, method: GET, path: /things/{each}, handler: 'wasm:{each}.wasm' }}\n"
    (app / "resources").mkdir()
    (app / "resources/things.yaml").write_text(text)


def file_kilobytes(server: Server, kind: str) -> float:
    """The size of the files with no name that hold modules' images: those in `memory`, or those on `disk`."""
    images = {}
    for descriptor in Path(f"/proc/{server.pid}/fd").iterdir():
        with suppress(FileNotFoundError):
            target = str(descriptor.readlink())
            if target.endswith("(deleted)") and target.startswith("/memfd:") == (kind == "memory"):
                status = descriptor.stat()
                images[status.st_ino] = status.st_blocks / 2
    return sum(images.values())


def megabytes(server: Server) -> float:
    """Resident memory, and all of the files in memory, whether mapped or not."""
    return (server.kilobytes() - server.kilobytes("RssShmem") + file_kilobytes(server, "memory")) / 1024


def measure(app: Path, count: int) -> dict[str, float]:
    started = time.monotonic()
    with tenter(app) as server:
        load = (time.monotonic() - started) * 1000
        time.sleep(0.5)
        idle = megabytes(server)

        for each in map(name, range(count)):
            if server.ask(f"/v1/things/{each}")["data"]["name"] != each:
                raise RuntimeError(f"{each} gave another's answer")
        return {"load": load, "idle": idle, "used": megabytes(server), "files": file_kilobytes(server, "disk") / 1024}


def run() -> None:
    module = template()
    with folder() as many, folder() as few:
        write_app(many, module, MANY)
        write_app(few, module, FEW)
        output("sync", "--file-system", many)
        # The interpreter, which all share, is compiled here.
        measure(few, FEW)
        runs = in_turn(
            {"many": partial(measure, many, MANY), "few": partial(measure, few, FEW)}, min(ROUNDS, MOST_ROUNDS)
        )

    for work, figure, unit in [
        (f"Time to start with {MANY:,} JavaScript modules", "load", "ms"),
        (f"Idle memory with {MANY:,}", "idle", "MB"),
        (f"Memory once each of {MANY:,} has been called", "used", "MB"),
        (f"Temporary files for {MANY:,}", "files", "MB"),
    ]:
        large, usual = ([each[figure] for each in runs[size]] for size in ("many", "few"))
        report(f"{work}, against {FEW:,}", large, usual, unit)
