"""The part that runs in a component, against the generated bindings with their imports replaced."""

import linecache
import logging
import os
import random
import sys

import pytest
from componentize_py_types import Err
from wit_world.imports import errors as wit
from wit_world.imports import http
from wit_world.imports import log as wit_log

import tenter_sdk as sdk
from tenter_sdk._component import preload
from tenter_sdk._component.exports import WitWorld
from tenter_sdk._component.imports import WasmHost
from tenter_sdk._component.snapshot import RequestLog
from tenter_sdk._component.tags import from_tag, to_tag

TAGS = [
    (sdk.BadRequest("a"), wit.Error_BadRequest("a")),
    (sdk.Unauthorized(), wit.Error_Unauthorized(None)),
    (sdk.Forbidden("Forbidden"), wit.Error_Forbidden("Forbidden")),
    (sdk.NotFound(""), wit.Error_NotFound("")),
    (sdk.Conflict("a"), wit.Error_Conflict("a")),
    (sdk.Validation.field("f", "c", "m"), wit.Error_Validation([wit.FieldError("f", "m", "c")])),
    (sdk.RateLimited(7), wit.Error_RateLimited(7)),
    (sdk.Internal("a"), wit.Error_Internal("a")),
    (sdk.Declared("C"), wit.Error_Declared(wit.DeclaredError("C", "", None))),
    (sdk.Declared("C", {}, message="m"), wit.Error_Declared(wit.DeclaredError("C", "m", "{}"))),
]


class Trap(BaseException):
    pass


def throw(exception):
    raise exception


@pytest.fixture
def logged(monkeypatch):
    lines = []
    monkeypatch.setattr(wit_log, "write", lambda level, text: lines.append((level.name, text)))
    # A run replaces the sink; this puts it back afterwards.
    monkeypatch.setattr(sdk.log, "_sink", sdk.log._sink)
    return lines


@pytest.fixture
def run(monkeypatch, logged):
    def run(function):
        monkeypatch.setattr(WitWorld, "table", {"it": function})
        WitWorld().run("it")

    monkeypatch.setattr(os, "abort", lambda: throw(Trap()))
    return run


@pytest.mark.parametrize(("error", "tag"), TAGS)
def test_every_error_crosses_both_ways(error, tag):
    back = from_tag(tag)
    assert to_tag(error) == to_tag(back) == tag
    assert (type(back), str(back), back.details) == (type(error), str(error), error.details)


def test_a_subclass_may_bring_its_own_message():
    class Suspended(sdk.Forbidden):
        message = "suspended"

    assert to_tag(Suspended()) == wit.Error_Forbidden("suspended")


@pytest.mark.parametrize(("given", "sent"), [(0.2, 1), (-1, 0), (float("inf"), 2**32 - 1)])
def test_retry_after_is_made_to_fit(given, sent):
    assert to_tag(sdk.RateLimited(given)) == wit.Error_RateLimited(sent)


def test_an_import_that_fails_raises_the_sdks_error(monkeypatch):
    monkeypatch.setattr(http, "send", lambda request: throw(Err(wit.Error_Internal("no grant"))))
    with pytest.raises(sdk.Internal, match="no grant"):
        sdk.Context(WasmHost()).send("GET", "https://example.com")


def test_a_response_comes_back_whole(monkeypatch):
    monkeypatch.setattr(http, "send", lambda sent: http.Response(201, sent.headers, sent.body))
    response = sdk.Context(WasmHost()).send("PUT", "u", headers={"a": "b"}, body="é")
    assert response == sdk.Response(201, [("a", "b")], "é".encode())


@pytest.mark.parametrize(
    ("exception", "summary"),
    [
        (KeyError("title"), "KeyError: 'title'"),
        (SystemExit(0), "SystemExit: 0"),
        (ValueError("\ud800"), r"ValueError: \ud800"),
        (sdk.Declared("C", {"a": b""}), "TypeError: a bytes has no JSON form"),
    ],
)
def test_a_crash_is_logged_and_then_traps(run, logged, exception, summary):
    with pytest.raises(Trap):
        run(lambda ctx: throw(exception))
    assert logged[0] == ("ERROR", summary)
    assert "Traceback" in logged[1][1]


def test_each_run_has_its_own_randomness(run):
    tokens = set()
    for _ in range(2):
        random.seed(0)
        run(lambda ctx: tokens.add(random.random()))
    assert len(tokens) == 2


def test_logging_keeps_its_levels(run, logged):
    logger = logging.Logger("app")
    logger.addHandler(RequestLog())
    run(lambda ctx: [logger.log(level, "n=%d", 1) for level in (10, 20, 30, 40, 50)])
    assert logged == [(level, "n=1") for level in ("DEBUG", "INFO", "WARN", "ERROR", "ERROR")]


def test_imports_inside_functions_are_loaded_and_source_is_kept(tmp_path, monkeypatch):
    files = {
        "late_app.py": "def f():\n    import late_missing\n    from late_package import one\n",
        "late_package/__init__.py": "",
        "late_package/one.py": "def f():\n    from . import two\n",
        "late_package/two.py": "def f():\n    importlib.import_module('late_three')\n",
        "late_three.py": "def f():\n    from late_four import VALUE\n",
        "late_four.py": "VALUE = 1",
    }
    (tmp_path / "late_package").mkdir()
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    monkeypatch.syspath_prepend(tmp_path)
    path = __import__("late_app").__file__
    preload.sources(str(tmp_path), ignoring=ImportError)
    assert "late_four" in sys.modules
    os.remove(path)
    linecache.checkcache(path)
    assert linecache.getline(path, 1) == "def f():\n"


def test_a_folder_of_packages_inside_the_app_is_left_out(tmp_path, monkeypatch):
    packages = tmp_path / ".packages"
    packages.mkdir()
    (packages / "inner_package.py").write_text("def f(): import inner_optional\n")
    (packages / "inner_optional.py").write_text("")
    monkeypatch.syspath_prepend(packages)
    __import__("inner_package")

    preload.sources(str(tmp_path), ignoring=ImportError, besides=str(packages))
    assert "inner_optional" not in sys.modules
    preload.sources(str(packages), ignoring=Exception)
    assert "inner_optional" in sys.modules
