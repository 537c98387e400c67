"""The request that a hook runs in."""

from binascii import a2b_base64, b2a_base64
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import UTC, datetime
from types import GenericAlias
from typing import TYPE_CHECKING, Any, Generic, Literal, cast, overload

from ._credentials import Passwords, Tokens
from ._crypto import Crypto, Data, to_bytes
from ._document import Document
from ._filter import both
from ._host import Host
from ._http import Headers, Request, Response
from ._json import dumps, loads
from ._members import Fact, Object
from ._pointer import ABSENT
from ._records import Records
from ._respond import status_and_data
from ._types import Input, Other, Row
from ._view import HeaderView, View


@dataclass(frozen=True)
class User:
    id: str
    role: str
    """The first of `Context.roles`, or empty if there are none."""
    tenant_id: str | None = None


@dataclass(frozen=True)
class Job:
    id: str
    name: str
    attempt: int
    """1 on the first run."""


class Context(Generic[Row, Input]):
    """The request that a hook runs in. A read costs only as much as the field that it names.

    `Context[Note]` gives the rows and the input the type `Note`, such as a TypedDict, and
    `Context[Note, NewNote]` gives the input a type of its own. They are not checked at run time.
    """

    # Without a `__dict__`, assigning to a misspelt member fails rather than does nothing.
    __slots__ = ("_document", "_host")

    if not TYPE_CHECKING:
        # `Generic` would insist on both parameters.
        __class_getitem__ = classmethod(GenericAlias)

    input: Object[Input] = Object()
    """The body's fields, or a job's payload. Writable in a before hook."""
    data: Object[Row] = Object()
    """The row; empty until there is one. Writable in an after hook or a handler."""
    session: Object[dict[str, Any]] = Object()
    """Passed from hook to hook within the request."""
    response_headers: Object[dict[str, str | list[str]]] = Object()
    response_extras: Object[dict[str, Any]] = Object()
    """Members added to the response's `data`, and never stored."""

    tenant_id: Fact[str | None] = Fact()
    request_id: Fact[str] = Fact()
    phase: Fact[Literal["before", "after", "handler", "job"]] = Fact()
    resource: Fact[str] = Fact()
    action: Fact[str] = Fact()
    method: Fact[str] = Fact()
    path: Fact[str] = Fact()

    def __init__(self, host: Host) -> None:
        self._host = host
        self._document = Document(host)

    @property
    def rows(self) -> list[Row]:
        """The rows of a list, all read at once. Writable in an after hook or a handler."""
        rows = self._document.hold("/data")
        if not isinstance(rows, list):
            raise TypeError("`/data` is not a list; a single row is in `ctx.data`")
        return rows

    @rows.setter
    def rows(self, rows: list[Row]) -> None:
        self._document.assign("/data", rows)

    @property
    def existing(self) -> Row | None:
        """The row before any change, on a route with `:id` or in a subscriber to an update."""
        text = self._document.text
        # Most rows have an `id`, which shows that there is a row without fetching it.
        if text("/existing/id") is None and text("/existing") in (None, "null"):
            return None
        return cast(Row, View(self._document, "/existing"))

    @property
    def status(self) -> int | None:
        """A handler's status: 2xx, or 3xx with a `Location` header."""
        return cast("int | None", self.get("/status"))

    @status.setter
    def status(self, status: int) -> None:
        self.set("/status", status)

    @property
    def user(self) -> User | None:
        user = self.get("/user")
        if user is None:
            return None
        return User(user["id"], user.get("role") or "", user.get("tenant_id"))

    @property
    def roles(self) -> list[str]:
        """The caller's roles. An anonymous caller has none."""
        roles: list[str] | None = self.get("/user/roles")
        if roles is not None:
            return roles

        role: str | None = self.get("/user/role")
        return [role] if role else []

    @property
    def claims(self) -> dict[str, Any]:
        """A copy of the payload of the caller's token. It is empty for an anonymous caller."""
        return self.get("/user/claims") or {}

    @property
    def job(self) -> Job | None:
        job = self.get("/job")
        return None if job is None else Job(job["id"], job["name"], job["attempt"])

    @property
    def job_event(self) -> str | None:
        """In a subscriber, the name of the event, such as `orders.created`."""
        return cast("str | None", self.get("/job/event"))

    @property
    def now(self) -> datetime:
        """When the request began, in UTC."""
        return datetime.fromisoformat(self.get("/now"))

    @property
    def headers(self) -> Mapping[str, str]:
        """The request's headers, by a name in any case. Credentials need a grant."""
        return HeaderView(self._document, "/headers")

    @property
    def path_params(self) -> Mapping[str, str]:
        return View(self._document, "/path_params")

    @property
    def query_params(self) -> Mapping[str, Any]:
        """Those that the endpoint declares have their types and defaults. Others are strings."""
        return View(self._document, "/query")

    @property
    def body_text(self) -> str | None:
        """The body as it came, on an endpoint with `accepts`, unless it is not UTF-8."""
        return cast("str | None", self.get("/body/text"))

    @property
    def body_bytes(self) -> bytes | None:
        """The body as it came, on an endpoint with `accepts`."""
        base64: str | None = self.get("/body/base64")
        return None if base64 is None else a2b_base64(base64)

    @property
    def config(self) -> Mapping[str, Any]:
        """This module's own `config`."""
        return View(self._document, "/config")

    @property
    def passwords(self) -> Passwords:
        return Passwords(self._host)

    @property
    def tokens(self) -> Tokens:
        return Tokens(self._host)

    @property
    def crypto(self) -> Crypto:
        return Crypto(self._host)

    def has_role(self, role: str) -> bool:
        """Whether `role` is one of the caller's roles."""
        return role in self.roles

    def claim(self, name: str, default: Any = None) -> Any:
        """A copy of one claim of the caller's token, or `default` if it is absent."""
        token: str = name.replace("~", "~0").replace("/", "~1")
        return self.get(f"/user/claims/{token}", default)

    def get(self, pointer: str, default: Any = None) -> Any:
        """A copy of the value at a JSON Pointer, or `default` if it is absent. Null is None."""
        value = self._document.copy(pointer)
        return default if value is ABSENT else value

    def set(self, pointer: str, value: Any) -> None:
        """Writes a copy of `value` at a JSON Pointer."""
        self._document.write(pointer, dumps(value))

    def remove(self, pointer: str) -> None:
        """Removes the value at a JSON Pointer, if there is one."""
        self._document.write(pointer, None)

    @overload
    def respond(self, status: int, data: Any) -> None: ...
    @overload
    def respond(self, data: Any, status: int = 200) -> None: ...
    def respond(self, *args: Any, **named: Any) -> None:
        """A handler's answer: `respond(201, row)`, or `respond(row)` for a 200.

        The data may also come first, and of two integers it does. So name data that is an
        integer: `respond(200, data=count)`.
        """
        status, data = status_and_data(args, named)

        self.status = status
        self.data = data

    def respond_with(self, content_type: str, body: Data) -> None:
        """Sends text or bytes in place of JSON. The type is one that the endpoint `produces`."""
        if isinstance(body, str):
            content = {"text": body}
        else:
            content = {"base64": b2a_base64(to_bytes(body), newline=False).decode()}

        self.set("/response", {"content_type": content_type, **content})

    def redirect(self, url: str, status: int = 303) -> None:
        """A handler's answer that leads elsewhere."""
        self.set("/response_headers/location", url)
        self.status = status

    def narrow(self, filter: Mapping[str, Any]) -> None:
        """In a list's before hook, keeps only the rows that match this and each earlier call."""
        self.set("/filter", both(self.get("/filter") or {}, filter))

    @overload
    def records(self, resource: str) -> Records[dict[str, Any]]: ...
    @overload
    def records(self, resource: str, row: type[Other]) -> Records[Other]: ...
    def records(self, resource: str, row: object = None) -> Records[Any]:
        """The rows of a resource. `row` is their type, for a type checker."""
        return Records(self._host, resource)

    def query(self, name: str, *params: Any) -> list[dict[str, Any]]:
        """Runs a statement declared under `queries`, and gives its rows."""
        return cast("list[dict[str, Any]]", loads(self._host.query(name, dumps(params))))

    def enqueue(self, job: str, payload: Any = ABSENT) -> str:
        """Queues a job that starts once the request has committed, and gives its id."""
        return self._host.enqueue(job, "{}" if payload is ABSENT else dumps(payload))

    def enqueue_at(self, job: str, payload: Any, time: datetime) -> str:
        """The same, for a job that is not due until `time`, which must have a time zone."""
        if time.utcoffset() is None:
            raise ValueError("a job's time needs a time zone")

        return self._host.enqueue_at(job, dumps(payload), time.astimezone(UTC).isoformat())

    def send(
        self,
        method: str,
        url: str,
        *,
        headers: Headers = (),
        body: bytes | str = b"",
        json: Any = ABSENT,
    ) -> Response:
        """Calls a granted origin. It is refused while the request holds a write transaction."""
        return self._host.send(Request.of(method, url, headers, body, json))
