"""Descriptors for the top members of the context, each named after its attribute."""

from typing import Any, Generic, Never, Protocol, TypeVar, cast

from ._document import Document
from ._view import View

T = TypeVar("T")


class _Owner(Protocol):
    _document: Document


class _Member(Generic[T]):
    def __set_name__(self, owner: type, name: str) -> None:
        self._pointer = f"/{name}"


class Object(_Member[T]):
    """A member that is read and written field by field, or replaced whole."""

    def __get__(self, ctx: _Owner | None, owner: type | None = None) -> T:
        return cast(T, self if ctx is None else View(ctx._document, self._pointer))

    def __set__(self, ctx: _Owner, value: T) -> None:
        View(ctx._document, self._pointer)._replace(value)


class Fact(_Member[T]):
    """A small member that no hook can change."""

    def __get__(self, ctx: Any, owner: type | None = None) -> T:
        return cast(T, self if ctx is None else ctx.get(self._pointer))

    def __set__(self, ctx: Any, value: Never) -> None:
        raise AttributeError(f"`{self._pointer}` is not writable")
