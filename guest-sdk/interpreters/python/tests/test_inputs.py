from contextlib import suppress

from conftest import Write
from tenter_engine.inputs import Inputs
from tenter_engine.program import Program


def inputs_of(program: Program) -> list[str]:
    listing = program.app.parent / "inputs"
    with Inputs(program, listing) as inputs, suppress(SyntaxError):
        try:
            program.load()
        except ImportError as error:
            inputs.add_missing(error)

    # What is read after the build is no input.
    for file in program.app.rglob("*.py"):
        file.read_text()
    return listing.read_text().splitlines()


def test_imports_and_data_are_inputs_but_tests_and_packages_are_not(write: Write) -> None:
    files = {
        "hooks/main.py": "import sibling, installed",
        "hooks/sibling.py": "open(__file__.replace('sibling.py', '../words.txt')).close()",
        "hooks/test_main.py": "import main",
        "hooks/.packages/installed.py": "",
        "words.txt": "tea",
    }
    assert inputs_of(write(files)) == ["hooks/main.py", "hooks/sibling.py", "words.txt"]


def test_a_file_that_does_not_parse_is_an_input(write: Write) -> None:
    files = {"main.py": "import broken", "broken.py": "def ("}
    assert inputs_of(write(files)) == ["main.py", "broken.py"]


def test_a_module_that_is_yet_to_be_written_is_an_input(write: Write) -> None:
    files = {"main.py": "import later"}
    assert inputs_of(write(files)) == ["main.py", "later.py", "later/__init__.py"]
