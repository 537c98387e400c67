"""The host as a unit test sees it: a JSON document, and answers that the test supplies."""

import hashlib
import hmac
from base64 import b64encode
from collections import defaultdict, deque
from typing import Any

from ._errors import Internal
from ._host import Algorithm
from ._http import Request, Response
from ._json import dumps, loads
from ._pointer import ABSENT, find, put

# The phases that may write each member; None is a test that names no phase.
_ANY_PHASE = (None, "before", "after", "handler", "job")
_WRITABLE = {
    "input": (None, "before"),
    "filter": (None, "before"),
    "response": (None, "after", "handler"),
    "data": (None, "after", "handler"),
    "status": (None, "handler"),
    "session": _ANY_PHASE,
    "response_headers": _ANY_PHASE,
    "response_extras": _ANY_PHASE,
}


def _spellings(body: bytes | None) -> dict[str, str | None]:
    """What the host has under `/body`."""
    if body is None:
        return {"text": None, "base64": None}

    text = body.decode(errors="replace")
    return {"text": text if text.encode() == body else None, "base64": b64encode(body).decode()}


class FakeHost:
    def __init__(self, document: dict[str, Any], body: bytes | None = None) -> None:
        self.document = document
        self._body = {"body": _spellings(body)}
        self.answers: defaultdict[str, deque[Any]] = defaultdict(deque)
        self.calls: list[tuple[str, Any]] = []

    def read(self, pointer: str) -> str | None:
        value = find(self._body if pointer.startswith("/body/") else self.document, pointer)
        return None if value is ABSENT else dumps(value)

    def write(self, pointer: str, json: str | None) -> None:
        try:
            self._write(pointer, ABSENT if json is None else loads(json))
        except ValueError as reason:
            raise Internal(f"cannot write `{pointer}`: {reason}") from None

    def _write(self, pointer: str, value: Any) -> None:
        if not pointer.startswith("/"):
            raise ValueError("a pointer starts with `/`")
        member, phase = pointer.split("/")[1], self.document["phase"]
        if phase not in _WRITABLE.get(member, ()):
            raise ValueError("it is not writable" + (f" in the {phase} phase" if phase else ""))
        if pointer == f"/{member}":
            is_object = member not in ("data", "status", "filter", "response")
            if value is ABSENT:
                value = {} if is_object else None
            elif is_object and not isinstance(value, dict):
                raise ValueError("it must be an object")
        elif member == "response":
            raise ValueError("it is set whole")
        put(self.document, pointer, value)

    def _call(self, call: str, arguments: Any) -> Any:
        self.calls.append((call, arguments))
        if not self.answers[call]:
            # Not an SDK error, which the hook under test might catch.
            raise AssertionError(f"the test gave no answer for `{call}`")
        answer = self.answers[call].popleft()
        if isinstance(answer, BaseException):
            raise answer
        return answer

    def get(self, resource: str, id: str) -> str:
        return dumps(self._call(f"get {resource}", id))

    def find(self, resource: str, query: str) -> str:
        return dumps(self._call(f"find {resource}", loads(query)))

    def count(self, resource: str, query: str) -> int:
        return int(self._call(f"count {resource}", loads(query)))

    def create(self, resource: str, body: str) -> str:
        return dumps(self._call(f"create {resource}", loads(body)))

    def update(self, resource: str, id: str, body: str) -> str:
        return dumps(self._call(f"update {resource}", [id, loads(body)]))

    def delete(self, resource: str, id: str) -> None:
        self._call(f"delete {resource}", id)

    def query(self, name: str, params: str) -> str:
        return dumps(self._call(f"query {name}", loads(params)))

    def enqueue(self, name: str, payload: str) -> str:
        return str(self._call(f"enqueue {name}", loads(payload)))

    def enqueue_at(self, name: str, payload: str, time: str) -> str:
        return str(self._call(f"enqueue {name}", [loads(payload), time]))

    def send(self, request: Request) -> Response:
        sent = {"method": request.method, "headers": request.headers, "body": request.body}
        answer = self._call(f"send {request.url}", sent)
        if not isinstance(answer, Response):
            raise AssertionError(f"the answer for `send {request.url}` must be a Response")
        return answer

    def hash_password(self, password: str) -> str:
        return f"fake-hash:{password.encode().hex()}"

    def verify_password(self, password: str, hash: str | None) -> bool:
        return hash == self.hash_password(password)

    def sign_token(self, claims: str, seconds: int) -> str:
        self.calls.append(("sign token", [loads(claims), seconds]))
        return f"fake-token:{claims}"

    def digest(self, algorithm: Algorithm, data: bytes) -> bytes:
        return hashlib.new(algorithm, data).digest()

    def hmac(self, algorithm: Algorithm, key: bytes, data: bytes) -> bytes:
        return hmac.digest(key, data, algorithm)

    def equal(self, a: bytes, b: bytes) -> bool:
        return a == b
