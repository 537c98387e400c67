"""An object of the context, as a mapping that fetches one member at a time."""

from collections.abc import Iterator, Mapping, MutableMapping
from typing import Any, Self

from ._document import Document
from ._pointer import ABSENT, join


class View(MutableMapping[str, Any]):
    """It is empty while the object is null. Only `len` and iteration read the whole object."""

    __slots__ = ("_document", "_pointer")

    def __init__(self, document: Document, pointer: str) -> None:
        self._document = document
        self._pointer = pointer

    def _at(self, key: str) -> str:
        return join(self._pointer, key)

    def _whole(self) -> dict[str, Any]:
        whole = self._document.copy(self._pointer)
        if whole is None or whole is ABSENT:
            return {}
        if not isinstance(whole, dict):
            advice = "; the rows of a list are in `ctx.rows`" if self._pointer == "/data" else ""
            raise TypeError(f"`{self._pointer}` is not an object{advice}")
        return whole

    def __getitem__(self, key: str) -> Any:
        value = self._document.hold(self._at(key))
        if value is ABSENT:
            raise KeyError(key)
        return value

    def __setitem__(self, key: str, value: Any) -> None:
        self._document.assign(self._at(key), value)

    def __delitem__(self, key: str) -> None:
        if key not in self:
            raise KeyError(key)
        self._document.write(self._at(key), None)

    def __contains__(self, key: object) -> bool:
        return isinstance(key, str) and self._document.text(self._at(key)) is not None

    def __iter__(self) -> Iterator[str]:
        return iter(self._whole())

    def __len__(self) -> int:
        return len(self._whole())

    def __repr__(self) -> str:
        return repr(self._document.copy(self._pointer))

    def __or__(self, other: Mapping[str, Any]) -> dict[str, Any]:
        return {**self._whole(), **other}

    def __ror__(self, other: Mapping[str, Any]) -> dict[str, Any]:
        return {**other, **self._whole()}

    def __ior__(self, other: Mapping[str, Any]) -> Self:
        self.update(other)
        return self

    def __deepcopy__(self, memo: object) -> dict[str, Any]:
        return self._whole()

    def copy(self) -> dict[str, Any]:
        """An ordinary dict that shares nothing with the context."""
        return self._whole()

    __copy__ = copy

    def clear(self) -> None:
        self._document.write(self._pointer, "{}")

    def _replace(self, value: Any) -> None:
        # `ctx.input |= …` ends by assigning the view to its own place.
        is_own = (
            isinstance(value, View)
            and value._document is self._document
            and value._pointer == self._pointer
        )
        if not is_own:
            self._document.assign(self._pointer, value)


class HeaderView(View):
    """Finds a name in any case."""

    __slots__ = ()

    def _at(self, key: str) -> str:
        return super()._at(key).lower()
