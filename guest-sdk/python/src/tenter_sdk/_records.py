"""The app's data, inside the request's transaction."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, Generic, TypeAlias, TypedDict, Unpack, cast
from uuid import UUID

from ._host import Host
from ._json import decimal_text, dumps, is_decimal, loads
from ._types import Row

if TYPE_CHECKING:
    from decimal import Decimal

Id = str | int | UUID
Key: TypeAlias = "Id | Decimal | list[Any] | tuple[object, ...]"
"""One value, or the values of a composite key in the schema's order."""


def _key_text(key: Key) -> str:
    if isinstance(key, list | tuple):
        return dumps(key)
    return decimal_text(key) if is_decimal(key) else str(key)


class Query(TypedDict, total=False):
    """The keyword arguments of `count`, which `find` takes too."""

    filter: Mapping[str, Any]
    """Such as `{"status": "open", "total": {"gte": 5}}`. A key may be a path through relations,
    such as `author.name`, or `or` with a list of filters of which one must hold."""
    sort: list[str]
    """Field names, each with `-` in front for descending order."""
    limit: int
    offset: int


class FindQuery(Query, total=False):
    """The keyword arguments of `find`."""

    include: list[str]
    """Relation paths, such as `comments.author`, whose rows are added to each row."""
    count: list[str]
    """Relation paths whose rows are counted: `comments` adds `comments_count`."""


class Records(Generic[Row]):
    """The rows of one resource. Each row that it gives is a copy: `update` stores a change."""

    def __init__(self, host: Host, resource: str) -> None:
        self._host = host
        self._resource = resource

    def get(self, id: Key) -> Row:
        """Raises `NotFound` if there is no such row."""
        return cast(Row, loads(self._host.get(self._resource, _key_text(id))))

    def find(self, **query: Unpack[FindQuery]) -> list[Row]:
        """At most 1,000 rows."""
        return cast("list[Row]", loads(self._host.find(self._resource, dumps(query))))

    def count(self, **query: Unpack[Query]) -> int:
        return self._host.count(self._resource, dumps(query))

    def create(self, row: Mapping[str, Any]) -> Row:
        """Gives the row as it was stored."""
        return cast(Row, loads(self._host.create(self._resource, dumps(row))))

    def update(self, id: Key, change: Mapping[str, Any]) -> Row:
        """Gives the row as it was stored."""
        return cast(Row, loads(self._host.update(self._resource, _key_text(id), dumps(change))))

    def delete(self, id: Key) -> None:
        self._host.delete(self._resource, _key_text(id))
