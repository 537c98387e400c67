import sys

import pytest
from conftest import Write


def test_a_source_imports_its_siblings_and_packages(write: Write) -> None:
    files = {
        "hooks/main.py": "import sibling, wheel_of_mine\nSUM = sibling.N + wheel_of_mine.N",
        "hooks/sibling.py": "N = 1",
        "hooks/.packages/wheel_of_mine/__init__.py": "N = 2",
    }
    program = write(files)
    program.load()

    assert sys.modules["main"].SUM == 3
    assert not list(program.app.rglob("__pycache__"))


@pytest.mark.parametrize(
    ("source", "name"),
    [("shop/hooks/main.py", "shop.hooks.main"), ("shop/hooks/__init__.py", "shop.hooks")],
)
def test_a_source_in_a_package_may_import_relatively(write: Write, source: str, name: str) -> None:
    files = {source: "from ..prices import N", "shop/__init__.py": "", "shop/prices.py": "N = 1"}
    files.setdefault("shop/hooks/__init__.py", "")
    write(files).load()

    assert sys.modules[name].N == 1


@pytest.mark.parametrize("source", ["email.py", "my-hooks.py", "a.b.py", "__init__.py"])
def test_a_source_may_have_a_name_that_import_cannot_reach(write: Write, source: str) -> None:
    write({source: "from email.utils import parseaddr\nTO = parseaddr('A <a@b>')[1]"}).load()

    assert sys.modules["__source__"].TO == "a@b"
