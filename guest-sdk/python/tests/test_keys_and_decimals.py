import subprocess
import sys
from datetime import date
from decimal import Decimal
from pathlib import Path
from typing import Any
from uuid import UUID

import pytest

import tenter_sdk
from tenter_sdk.testing import FakeContext

# More digits than a float holds, or than `decimal` calculates with by default.
DIGITS = "123456789012345678901234567890.10"


@pytest.mark.parametrize(
    ("key", "text"),
    [
        ((2**63 - 1, 'A"1'), r'[9223372036854775807,"A\"1"]'),
        ([Decimal("12.50"), date(2030, 1, 2)], '["12.50","2030-01-02"]'),
        ([UUID(int=0), 7], '["00000000-0000-0000-0000-000000000000",7]'),
        (Decimal("1E+2"), "100"),
        ("A-1", "A-1"),
    ],
)
def test_a_key_is_sent_as_text(key: Any, text: str) -> None:
    ctx = FakeContext().answering("get a").answering("update a").answering("delete a")

    ctx.records("a").get(key)
    ctx.records("a").update(key, {})
    ctx.records("a").delete(key)

    assert ctx.calls == [("get a", text), ("update a", [text, {}]), ("delete a", text)]


@pytest.mark.parametrize(
    ("given", "text"),
    [(DIGITS, DIGITS), ("-1E-8", "-0.00000001"), ("1E+3", "1000"), ("1E+999999", "1e+999999")],
)
def test_a_decimal_is_written_to_the_context_as_text(given: str, text: str) -> None:
    value = Decimal(given)
    ctx = FakeContext(input={"given": value, "list": []})

    ctx.input["assigned"] = value
    ctx.input["list"].append(value)
    ctx.set("/input/set", value)

    assert ctx.get("/input") == {"given": text, "list": [text], "assigned": text, "set": text}


def test_a_decimal_is_exact_in_calls() -> None:
    value = Decimal(DIGITS)
    ctx = FakeContext().answering("create a", {"price": value})
    ctx.answering("count a", 0).answering("query q", [])

    assert ctx.records("a").create({"price": value}) == {"price": DIGITS}
    ctx.records("a").count(filter={"price": {"in": [value]}})
    ctx.query("q", value)

    assert ctx.calls == [
        ("create a", {"price": DIGITS}),
        ("count a", {"filter": {"price": {"in": [DIGITS]}}}),
        ("query q", [DIGITS]),
    ]


@pytest.mark.parametrize("given", ["NaN", "sNaN", "-Infinity"])
def test_a_decimal_must_be_finite(given: str) -> None:
    with pytest.raises(ValueError, match="NaN or infinite"):
        FakeContext().input["price"] = Decimal(given)


def test_the_sdk_does_not_import_decimal() -> None:
    script = "import sys, tenter_sdk.testing; assert 'decimal' not in sys.modules"
    sources = Path(tenter_sdk.__file__).parents[1]

    subprocess.run([sys.executable, "-c", script], cwd=sources, check=True)
