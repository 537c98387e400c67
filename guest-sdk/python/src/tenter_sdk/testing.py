"""Run a hook in a unit test, with no host and no build."""

from datetime import UTC, datetime
from typing import Any, Generic, Self

from ._context import Context
from ._crypto import Data, to_bytes
from ._fake_host import FakeHost
from ._json import dumps, loads
from ._types import Input, Row

__all__ = ["FakeContext"]

_DEFAULTS: dict[str, Any] = {
    "input": {},
    "data": None,
    "existing": None,
    "session": {},
    "response_headers": {},
    "response_extras": {},
    "status": None,
    "filter": None,
    "response": None,
    "user": None,
    "tenant_id": None,
    "request_id": "test",
    "now": datetime(2000, 1, 1, tzinfo=UTC),
    "phase": None,
    "resource": "",
    "action": "",
    "method": "",
    "path": "",
    "path_params": {},
    "query": {},
    "headers": {},
    "config": {},
    "job": None,
}


class FakeContext(Context[Row, Input], Generic[Row, Input]):
    """A context made of the members that a test names: `FakeContext(input={…}, user=User(…))`.

    Given a `phase`, it refuses writes to the members that the host keeps from that phase.
    `body` is the raw body. Passwords, tokens and digests need no answers: a fake hash verifies its
    own password, a token is `fake-token:` and its claims, and digests are real.
    """

    __slots__ = ("_fake",)

    def __init__(self, *, body: Data | None = None, **members: Any) -> None:
        if unknown := members.keys() - _DEFAULTS.keys():
            raise TypeError(f"a context has no `{min(unknown)}`; it has {', '.join(_DEFAULTS)}")
        document = loads(dumps(_DEFAULTS | members))
        document["headers"] = {name.lower(): value for name, value in document["headers"].items()}
        self._fake = FakeHost(document, None if body is None else to_bytes(body))
        super().__init__(self._fake)

    def answering(self, call: str, answer: Any = None) -> Self:
        """Queues the answer to one call; an exception is raised by it.

        A call is named by its verb and its subject: `"count orders"`, `"query reserve_stock"`,
        `"enqueue send_receipt"`, or `"send URL"` with a `Response`. One with no answer queued
        fails the test.
        """
        self._fake.answers[call].append(answer)
        return self

    @property
    def calls(self) -> list[tuple[str, Any]]:
        """The calls made so far, named as for `answering`, with their arguments."""
        return list(self._fake.calls)
