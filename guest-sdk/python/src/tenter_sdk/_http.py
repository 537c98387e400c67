"""Outbound calls, made with `Context.send`."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, Self

from ._json import dumps, loads
from ._pointer import ABSENT

Headers = Mapping[str, str] | Iterable[tuple[str, str]]


@dataclass(frozen=True)
class Request:
    method: str
    url: str
    headers: list[tuple[str, str]]
    body: bytes

    @classmethod
    def of(cls, method: str, url: str, headers: Headers, body: bytes | str, json: Any) -> Self:
        pairs = list(headers.items() if isinstance(headers, Mapping) else headers)
        if json is not ABSENT:
            if body:
                raise TypeError("a request takes `body` or `json`, not both")
            body = dumps(json)
            if all(name.lower() != "content-type" for name, _ in pairs):
                pairs.append(("content-type", "application/json"))
        return cls(method, url, pairs, body.encode() if isinstance(body, str) else bytes(body))


@dataclass(frozen=True)
class Response:
    """Any answer of the server, whatever its status. Redirects are not followed."""

    status: int
    headers: list[tuple[str, str]] = field(default_factory=list)
    body: bytes = b""

    @property
    def ok(self) -> bool:
        """Whether the status is 2xx."""
        return 200 <= self.status < 300

    def header(self, name: str) -> str | None:
        """The first header of that name, in any case."""
        return next((value for known, value in self.headers if known.lower() == name.lower()), None)

    @property
    def text(self) -> str:
        return self.body.decode(errors="replace")

    def json(self) -> Any:
        return loads(self.body)
