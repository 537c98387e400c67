import copy
from dataclasses import dataclass
from datetime import UTC, date, datetime
from enum import Enum
from uuid import UUID

import pytest

from tenter_sdk import Context, Internal, Job, User
from tenter_sdk.testing import FakeContext


def test_null_and_absent_are_distinct():
    ctx = FakeContext(input={"null": None})
    assert ctx.input["null"] is None
    assert ("null" in ctx.input, "gone" in ctx.input) == (True, False)
    assert (ctx.get("/input/null", "absent"), ctx.get("/input/gone", "absent")) == (None, "absent")
    with pytest.raises(KeyError):
        ctx.input["gone"]
    with pytest.raises(KeyError):
        del ctx.input["gone"]


@pytest.mark.parametrize("number", [-(2**63), 2**63 - 1, 2**53 + 1])
def test_integers_are_exact(number):
    ctx = FakeContext()
    ctx.input["n"] = number
    assert ctx.get("/input/n") == number


def test_a_key_may_hold_the_characters_of_a_pointer():
    ctx = FakeContext()
    ctx.input["a/b~1"] = 1
    assert ctx.get("/input") == {"a/b~1": 1}


def test_a_member_acts_as_a_dict():
    ctx = FakeContext(input={"a": 1, "b": 2})
    ctx.input |= {"c": 3}
    assert ctx.input.pop("a") == 1
    assert (list(ctx.input), len(ctx.input)) == (["b", "c"], 2)
    assert ctx.input | {"b": 0} == {"b": 0, "c": 3}
    assert {"b": 0} | ctx.input == ctx.input == {**ctx.input}
    copies = [ctx.input.copy(), copy.copy(ctx.input), copy.deepcopy(ctx.input)]
    ctx.input.clear()
    assert (ctx.input, copies) == ({}, [{"b": 2, "c": 3}] * 3)


def test_common_types_are_written_as_json():
    @dataclass
    class Stamp:
        on: date

    ctx = FakeContext(input={"a": 1})
    ctx.session["all"] = (Stamp(date(2020, 1, 2)), UUID(int=0), Enum("E", {"A": "a"}).A, ctx.input)
    assert ctx.session["all"] == [{"on": "2020-01-02"}, str(UUID(int=0)), "a", {"a": 1}]


@pytest.mark.parametrize(("value", "refusal"), [(b"", TypeError), (float("nan"), ValueError)])
def test_a_value_with_no_json_form_is_refused_at_once(value, refusal):
    with pytest.raises(refusal):
        FakeContext().input["a"] = value


def test_the_facts_are_typed():
    user, job = User("u", "admin", "t"), Job("j", "mail", 2)
    ctx = FakeContext(
        user=user, job=job, now="2020-01-02T03:04:05.678Z", headers={"X-A": "b"}, query={"q": "1"}
    )
    assert (ctx.user, ctx.job, ctx.request_id) == (user, job, "test")
    assert ctx.now == datetime(2020, 1, 2, 3, 4, 5, 678000, UTC)
    assert (ctx.headers["x-A"], ctx.query_params) == ("b", {"q": "1"})
    assert (FakeContext().user, FakeContext().job) == (None, None)


@pytest.mark.parametrize("row", [None, {"id": 1}, {"code": "a"}])
def test_existing_is_the_row_or_none(row):
    assert FakeContext(existing=row).existing == row


def test_a_list_and_a_row_each_point_to_the_other():
    with pytest.raises(TypeError, match=r"ctx\.rows"):
        list(FakeContext(data=[]).data)
    with pytest.raises(TypeError, match=r"ctx\.data"):
        list(FakeContext(data={}).rows)


def test_a_handler_responds():
    ctx = FakeContext(phase="handler")
    assert not ctx.data
    ctx.respond([1], 202)
    assert (ctx.status, ctx.rows) == (202, [1])


@pytest.mark.parametrize("name", ["inputs", "request_id", "user"])
def test_a_misspelt_or_fixed_member_cannot_be_assigned(name):
    with pytest.raises(AttributeError):
        setattr(FakeContext(), name, {})


@pytest.mark.parametrize(
    ("pointer", "reason"),
    [
        ("/data/a", "not writable in the before phase"),
        ("/user", "not writable"),
        ("input", "starts with"),
        ("/input", "must be an object"),
        ("/input/list/1", "past the array's end"),
        ("/input/list/x", "a number or"),
        ("/input/text/a", "neither"),
    ],
)
def test_the_fake_refuses_a_write_as_the_host_does(pointer, reason):
    with pytest.raises(Internal, match=reason):
        FakeContext(phase="before", input={"list": [], "text": ""}).set(pointer, 1)


def test_the_fake_refuses_an_unknown_member():
    with pytest.raises(TypeError, match="no `payload`"):
        FakeContext(payload={})


def test_one_or_two_type_parameters_work_at_run_time():
    assert Context[dict].__origin__ is Context[dict, dict].__origin__ is Context
    assert FakeContext[dict](input={"a": 1}).input["a"] == 1
