import pytest

from tenter_sdk import NotFound, Response
from tenter_sdk.testing import FakeContext

URL = "https://api.example.com/charges"


def test_answers_come_in_order_and_then_run_out():
    ctx = FakeContext().answering("get orders", {"id": 1}).answering("get orders", NotFound())
    orders = ctx.records("orders")
    assert orders.get(1) == {"id": 1}
    with pytest.raises(NotFound):
        orders.get(2)
    with pytest.raises(AssertionError, match="no answer for `get orders`"):
        orders.get(3)


def test_each_call_is_recorded_with_its_arguments():
    ctx = FakeContext(input={"n": 1})
    answers = {"find": [{"n": 1}], "count": 2, "create": {"n": 3}, "update": {"n": 4}}
    for verb, answer in answers.items():
        ctx.answering(f"{verb} orders", answer)
    ctx.answering("delete orders").answering("query total", []).answering("enqueue mail", "j")
    orders = ctx.records("orders")
    assert orders.find(filter={"n": {"gte": 1}}, sort=["-n"]) == [{"n": 1}]
    assert orders.count() == 2
    assert orders.create(ctx.input) == {"n": 3}
    assert orders.update(7, {"n": None}) == {"n": 4}
    orders.delete(7)
    assert (ctx.query("total", 1, "a"), ctx.enqueue("mail")) == ([], "j")
    assert ctx.calls == [
        ("find orders", {"filter": {"n": {"gte": 1}}, "sort": ["-n"]}),
        ("count orders", {}),
        ("create orders", {"n": 1}),
        ("update orders", ["7", {"n": None}]),
        ("delete orders", "7"),
        ("query total", [1, "a"]),
        ("enqueue mail", {}),
    ]


def test_a_query_reaches_through_relations():
    ctx = FakeContext().answering("find posts", [])
    either = {"or": [{"author.name": "Kim"}, {"title": {"contains": "5%"}}]}
    query = {"filter": either, "include": ["comments.author"], "count": ["comments"]}
    ctx.records("posts").find(**query)
    assert ctx.calls == [("find posts", query)]


def test_json_is_sent_with_its_type_and_read_back():
    ctx = FakeContext().answering(f"send {URL}", Response(402, [("X-A", "b")], '["é"]'.encode()))
    response = ctx.send("POST", URL, headers={"a": "b"}, json=None)
    assert (response.status, response.header("x-a"), response.header("x-b")) == (402, "b", None)
    assert (response.text, response.json()) == ('["é"]', ["é"])
    headers = [("a", "b"), ("content-type", "application/json")]
    assert ctx.calls == [(f"send {URL}", {"method": "POST", "headers": headers, "body": b"null"})]


def test_a_given_content_type_is_kept():
    ctx, headers = FakeContext().answering(f"send {URL}", Response(200)), [("Content-Type", "a/b")]
    ctx.send("POST", URL, headers=headers, json={})
    assert ctx.calls[0][1]["headers"] == headers


def test_a_request_has_one_body():
    with pytest.raises(TypeError, match="not both"):
        FakeContext().send("POST", URL, body="a", json="b")
