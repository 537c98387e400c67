"""Makes a component of the hooks in the current folder."""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

COMPONENTIZE_PY = "componentize-py==0.25.1"
# The interpreter that it embeds.
PYTHON_VERSION = "3.14"
REQUIREMENTS = Path("requirements.txt")
PACKAGES = Path(".packages")

_SDK = Path(__file__).resolve().parent
_ENTRY = "_tenter_entry"


class BuildError(Exception):
    """A failure whose message is all that the author needs."""


def fetch() -> None:
    """Installs `requirements.txt`, if there is one, into `.packages`."""
    wanted = REQUIREMENTS.read_bytes() if REQUIREMENTS.exists() else b""
    stamp = PACKAGES / REQUIREMENTS.name
    if wanted == (stamp.read_bytes() if stamp.exists() else b""):
        return
    shutil.rmtree(PACKAGES, ignore_errors=True)
    if not wanted:
        return
    pip = [sys.executable, "-m", "pip", "install", "--quiet", "--no-compile"]
    # The machine's own packages are not touched, so their conflicts are of no interest.
    pip.append("--no-warn-conflicts")
    # Native code for this machine cannot run in a component, so only pure wheels will do.
    pure = ["--only-binary=:all:", "--platform=any", f"--python-version={PYTHON_VERSION}"]
    if subprocess.run([*pip, *pure, "--target", PACKAGES, "-r", REQUIREMENTS]).returncode:
        raise BuildError(f"cannot install {REQUIREMENTS}: it needs pip, and pure Python wheels")
    PACKAGES.mkdir(exist_ok=True)
    (PACKAGES / ".gitignore").write_text("*\n")
    stamp.write_bytes(wanted)


def build(module: str, output: Path) -> None:
    """Replaces `output` by rename, so that a watching server never sees it half-written."""
    if module.endswith(".py") or not all(part.isidentifier() for part in module.split(".")):
        raise BuildError(f"`{module}` is not a module's name; for hooks.py, say `hooks`")
    tool = _find_tool()
    fetch()
    output.parent.mkdir(parents=True, exist_ok=True)
    partial = output.with_name(f".{output.name}.{os.getpid()}.tmp")
    with tempfile.TemporaryDirectory() as scratch:
        Path(scratch, f"{_ENTRY}.py").write_text(
            f"from tenter_sdk._component.snapshot import load\nWitWorld = load({module!r})\n"
        )
        # A copy, so that the SDK's neighbours stay off the path and its folder may be read-only.
        shutil.copytree(
            _SDK, Path(scratch, _SDK.name), ignore=shutil.ignore_patterns("__pycache__")
        )
        command = [tool, "-q", "-d", str(_SDK / "wit"), "-w", "controller", "componentize", _ENTRY]
        # `_component.snapshot` counts on this order.
        command += ["-p", ".", "-p", scratch, *(["-p", str(PACKAGES)] if PACKAGES.is_dir() else [])]
        try:
            done = subprocess.run(
                [*command, "-o", partial], stderr=subprocess.PIPE, text=True, errors="replace"
            )
            if done.returncode:
                raise BuildError(f"cannot build `{module}`:\n{_own_part(done.stderr)}")
            sys.stderr.write(done.stderr)
            partial.replace(output)
        finally:
            partial.unlink(missing_ok=True)


def _find_tool() -> str:
    # The `build` extra puts it beside the interpreter, which need not be on PATH.
    beside = str(Path(sys.executable).parent)
    tool = shutil.which("componentize-py") or shutil.which("componentize-py", path=beside)
    if tool is None:
        raise BuildError(f"componentize-py is missing: pipx install {COMPONENTIZE_PY}")
    return tool


def _own_part(report: str) -> str:
    """The app's traceback, without those of componentize-py itself that surround it."""
    found = re.search(r"^AssertionError: (.*?Traceback .*?)\n+Caused by:", report, re.S | re.M)
    return (found[1] if found else report.partition("\nStack backtrace:")[0]).rstrip()
