from datetime import datetime

import pytest

from tenter_sdk import Internal
from tenter_sdk.testing import FakeContext

A, B, C, D = {"a": 1}, {"b": 2}, {"c": 3}, {"d": 4}


@pytest.mark.parametrize(
    ("body", "text", "raw"),
    [
        (" é\r\n", " é\r\n", b" \xc3\xa9\r\n"),
        (b"\xff\x00", None, b"\xff\x00"),
        (b"", "", b""),
        (None, None, None),
    ],
)
def test_the_raw_body_is_read_as_text_and_as_bytes(body, text, raw):
    ctx = FakeContext(body=body)
    assert (ctx.body_text, ctx.body_bytes) == (text, raw)


def test_a_response_is_sent_as_text_or_as_bytes_in_base64():
    ctx = FakeContext(phase="handler")

    ctx.respond_with("text/csv", "a,b\n")
    assert ctx.get("/response") == {"content_type": "text/csv", "text": "a,b\n"}

    ctx.respond_with("image/png", bytearray(b"\xff\x00"))
    assert ctx.get("/response") == {"content_type": "image/png", "base64": "/wA="}


def test_a_redirect_is_a_303_unless_it_says_otherwise():
    ctx = FakeContext(phase="handler")

    ctx.redirect("/thanks")
    assert (ctx.status, ctx.response_headers) == (303, {"location": "/thanks"})

    ctx.redirect("/new", 308)
    assert (ctx.status, ctx.response_headers) == (308, {"location": "/new"})


def test_a_declared_query_keeps_its_types():
    ctx = FakeContext(query={"days": 7, "q": "7"})
    assert (ctx.query_params["days"], ctx.query_params["q"]) == (7, "7")


@pytest.mark.parametrize(
    ("first", "second", "expected"),
    [
        (A, B, {"a": 1, "b": 2}),
        (A, {"a": 2}, {"a": 1, "or": [{"a": 2}]}),
        ({"a": 1, "or": [B, C]}, {"a": 2}, {"a": 2, "or": [{"a": 1, "or": [B, C]}]}),
        ({"or": [A, B]}, {"or": [C, D]}, {"or": [{"a": 1, "or": [C, D]}, {"b": 2, "or": [C, D]}]}),
    ],
)
def test_narrowing_keeps_every_earlier_condition(first, second, expected):
    ctx = FakeContext(phase="before")
    ctx.narrow(first)
    ctx.narrow(second)
    assert ctx.get("/filter") == expected


def test_the_filter_and_the_response_are_written_in_their_own_phases():
    with pytest.raises(Internal, match="not writable in the after phase"):
        FakeContext(phase="after").narrow(A)
    with pytest.raises(Internal, match="not writable in the before phase"):
        FakeContext(phase="before").respond_with("text/csv", "")
    with pytest.raises(Internal, match="set whole"):
        FakeContext().set("/response/text", "")


def test_the_time_of_a_job_needs_a_zone_and_is_sent_in_utc():
    ctx = FakeContext().answering("enqueue mail", "j1")

    assert ctx.enqueue_at("mail", A, datetime.fromisoformat("2030-01-02T09:00+09:00")) == "j1"
    with pytest.raises(ValueError, match="time zone"):
        ctx.enqueue_at("mail", A, datetime(2030, 1, 2))

    assert ctx.calls == [("enqueue mail", [A, "2030-01-02T00:00:00+00:00"])]
