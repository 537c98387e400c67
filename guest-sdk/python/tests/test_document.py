"""What reaches the host: no more than a hook asks for, and every change that it makes."""

import heapq

import pytest

from tenter_sdk import Context, Internal, hook
from tenter_sdk._fake_host import FakeHost


class Spy(FakeHost):
    def __init__(self, **members):
        super().__init__({"phase": None, "session": {}, **members})
        self.reads, self.writes = [], []

    def read(self, pointer):
        self.reads.append(pointer)
        return super().read(pointer)

    def write(self, pointer, json):
        self.writes.append(pointer)
        super().write(pointer, json)

    def run(self, function):
        hook(function)(Context(self))
        return self.document


def test_only_the_named_fields_are_touched():
    def change(ctx):
        ctx.input["email"] = ctx.input["email"].lower() + ctx.existing["id"]

    host = Spy(input={"email": "A", "big": "…"}, existing={"id": "1", "big": "…"})
    assert host.run(change)["input"]["email"] == "a1"
    assert (set(host.reads), host.writes) == ({"/input/email", "/existing/id"}, ["/input/email"])


def test_nested_changes_are_written_once_when_the_hook_ends():
    def change(ctx):
        ctx.input["meta"]["tags"].append("b")
        ctx.input["meta"]["on"] = True
        heapq.heappush(ctx.input["heap"], 0)

    host = Spy(input={"meta": {"tags": ["a"], "on": 1}, "heap": [1]})
    assert host.run(change)["input"] == {"meta": {"tags": ["a", "b"], "on": True}, "heap": [0, 1]}
    assert host.writes == ["/input/meta", "/input/heap"]


def test_a_change_to_an_equal_value_of_another_type_is_written():
    host = Spy(input={"flags": [1]})
    assert (
        host.run(lambda ctx: ctx.input["flags"].__setitem__(0, True))["input"]["flags"][0] is True
    )


def test_what_is_only_read_is_not_written_however_the_host_spells_it():
    host = Spy()
    host.read = lambda pointer: "[-2.5e-7]"
    host.run(lambda ctx: ctx.session["floats"].sort())
    assert host.writes == []


def test_an_assigned_value_stays_shared_as_in_a_dict():
    def change(ctx):
        ctx.session.setdefault("seen", []).append(1)
        ctx.data = answer = {"list": []}
        ctx.data["list"].append(1)
        ctx.data["more"] = more = []
        more.append(2)
        answer["last"] = 3

    document = Spy().run(change)
    assert document["session"] == {"seen": [1]}
    assert document["data"] == {"list": [1], "more": [2], "last": 3}


def test_a_replaced_or_removed_value_is_let_go():
    def change(ctx):
        old = [ctx.input["a"], ctx.input["b"], ctx.session["c"]]
        ctx.input["a"] = None
        del ctx.input["b"]
        ctx.session = {}
        for value in old:
            value.append(1)

    document = Spy(input={"a": [], "b": []}, session={"c": []}).run(change)
    assert (document["input"], document["session"]) == ({"a": None}, {})


def test_pointers_and_held_values_see_each_other():
    def change(ctx):
        tags = ctx.input["tags"]
        tags.append("b")
        assert ctx.get("/input/tags/1") == "b"
        tags.append("c")
        ctx.set("/input/tags/-", "d")
        ctx.remove("/input/tags/0")
        tags.append("e")
        ctx.get("/input/tags").clear()

    assert Spy(input={"tags": ["a"]}).run(change)["input"] == {"tags": ["b", "c", "d", "e"]}


def test_a_pointer_can_write_inside_an_assigned_tuple():
    def change(ctx):
        ctx.session["a"] = {"pair": (1, 2)}
        ctx.set("/session/a/pair/0", 3)
        assert ctx.session["a"] == {"pair": [3, 2]}

    assert Spy().run(change)["session"] == {"a": {"pair": [3, 2]}}


def test_a_member_can_be_wrapped_in_itself():
    def change(ctx):
        ctx.data["tags"].append("a")
        ctx.data = {"note": ctx.data}

    assert Spy(data={"tags": []}).run(change)["data"] == {"note": {"tags": ["a"]}}


def test_the_rows_of_a_list_change_in_place():
    def change(ctx):
        ctx.rows = [row for row in ctx.rows if row["n"]]
        for row in ctx.rows:
            row["n"] += 1

    assert Spy(data=[{"n": 0}, {"n": 1}]).run(change)["data"] == [{"n": 2}]


def test_a_nested_change_to_a_fixed_member_fails_the_hook():
    with pytest.raises(Internal, match="/existing/tags"):
        Spy(existing={"tags": []}).run(lambda ctx: ctx.existing["tags"].append(1))
