"""For the type checker, which under --strict also fails on an `ignore` that is not needed."""

from decimal import Decimal
from typing import Any, TypedDict, assert_type

from tenter_sdk import Context, hook
from tenter_sdk.testing import FakeContext


class Note(TypedDict):
    title: str
    tags: list[str]


class NewNote(TypedDict):
    draft: bool


@hook
def untyped(ctx: Context) -> None:
    assert_type(ctx.input, dict[str, Any])
    assert_type(ctx.records("notes").get(1), dict[str, Any])
    ctx.request_id = "other"  # type: ignore[assignment]


@hook
def typed(ctx: Context[Note]) -> None:
    assert_type(ctx.input["tags"], list[str])
    assert_type(ctx.existing, Note | None)
    assert_type(ctx.rows, list[Note])
    assert_type(ctx.records("notes", Note).find(limit=1), list[Note])
    ctx.data["title"] = 1  # type: ignore[typeddict-item]
    ctx.records("notes").find(limt=1)  # type: ignore[call-arg]
    ctx.records("notes").find(filter={"or": [{"a.b": 1}]}, include=["a.c"], count=["a"])
    ctx.records("notes").count(include=["a"])  # type: ignore[call-arg]


@hook
def with_an_input_type(ctx: Context[Note, NewNote]) -> None:
    assert_type(ctx.input, NewNote)
    assert_type(ctx.data, Note)


@hook
def with_keys(ctx: Context) -> None:
    numbers: list[int] = [7, 8]
    lines = ctx.records("lines")

    lines.get((7, "A-1"))
    lines.update(numbers, {})
    lines.delete(Decimal("12.50"))
    lines.get({7, 8})  # type: ignore[arg-type]


def calls() -> None:
    untyped(FakeContext())
    typed(FakeContext())
    with_an_input_type(FakeContext[Note, NewNote]())


@hook
def answering(ctx: Context) -> None:
    ctx.respond(201, {"id": 1})
    ctx.respond(200, data=7)
    ctx.respond({"id": 1})
    ctx.respond({"id": 1}, 201)
    ctx.respond({"id": 1}, status=201)
    ctx.respond({"id": 1}, "201")  # type: ignore[call-overload]
