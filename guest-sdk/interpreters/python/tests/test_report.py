from conftest import Write
from tenter_engine.program import Program
from tenter_engine.report import describe


def failure_of(program: Program) -> list[str]:
    try:
        program.load()
    except BaseException as exception:
        return describe(exception, program).replace(f"{program.app}/", "").splitlines()
    raise AssertionError("the program loaded")


def test_a_syntax_error_has_its_file_line_and_column(write: Write) -> None:
    files = {"hooks/main.py": "import broken", "hooks/broken.py": "\nx = 1 +* 2\n"}
    assert failure_of(write(files)) == [
        "hooks/broken.py:2:8: SyntaxError: invalid syntax",
        "    x = 1 +* 2",
        "           ^",
    ]


def test_an_error_found_after_parsing_has_its_column_too(write: Write) -> None:
    lines = failure_of(write({"main.py": "\nreturn\n"}))
    assert lines[0] == "main.py:2:1: SyntaxError: 'return' outside function"


def test_an_exception_is_placed_at_the_authors_last_line(write: Write) -> None:
    files = {"main.py": "\nimport installed", ".packages/installed.py": "raise KeyError('a')"}
    lines = failure_of(write(files))

    assert lines[0] == "main.py:2: KeyError: 'a'"
    assert [line for line in lines if "tenter_engine" in line or "<frozen" in line] == []
    assert '  File ".packages/installed.py", line 1, in <module>' in lines


def test_a_syntax_error_in_evaluated_text_is_placed_at_the_call(write: Write) -> None:
    assert failure_of(write({"main.py": "\neval('1 +* 2')"}))[0].startswith(
        "main.py:2: SyntaxError"
    )


def test_exiting_is_a_failure(write: Write) -> None:
    assert failure_of(write({"main.py": "raise SystemExit"}))[0] == "main.py:1: SystemExit"


def test_a_missing_package_points_to_the_requirements(write: Write) -> None:
    lines = failure_of(write({"hooks/main.py": "import not_installed"}))
    assert lines[-1].endswith("list it in hooks/requirements.txt.")


def test_a_failure_outside_the_app_is_placed_at_the_source(write: Write) -> None:
    program = write({"main.py": ""})
    assert describe(ValueError("no hook"), program) == f"{program.source}: ValueError: no hook"
