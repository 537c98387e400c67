import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

import pytest

import tenter_sdk
from tenter_sdk import _hooks


def pytest_configure(config: pytest.Config) -> None:
    """Makes the real bindings importable, so that `_component` can be tested against them."""
    scratch = TemporaryDirectory()
    config.add_cleanup(scratch.cleanup)
    wit, bindings = Path(tenter_sdk.__file__).with_name("wit"), f"{scratch.name}/bindings"
    subprocess.run(
        ["componentize-py", "-q", "-d", wit, "-w", "controller", "bindings", bindings], check=True
    )
    sys.path.append(bindings)


@pytest.fixture(autouse=True)
def _no_hooks_are_left_over() -> Iterator[None]:
    yield
    _hooks.registered.clear()
