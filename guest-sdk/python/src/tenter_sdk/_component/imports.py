"""The real host, through the generated bindings."""

from collections.abc import Callable
from typing import TypeVar, TypeVarTuple

from componentize_py_types import Err
from wit_world.imports import context, crypto, http, jobs, log, passwords, records, tokens

from .._host import Algorithm
from .._http import Request, Response
from ..log import Level
from .tags import from_tag

T = TypeVar("T")
Arguments = TypeVarTuple("Arguments")

_LEVELS = {level.name.lower(): level for level in log.Level}
_ALGORITHMS = {algorithm.name.lower(): algorithm for algorithm in crypto.Algorithm}


def write_log(level: Level, message: str) -> None:
    # A lone surrogate cannot cross to the host, and logging one must not be a crash.
    log.write(_LEVELS[level], message.encode(errors="backslashreplace").decode())


def _call(function: Callable[[*Arguments], T], *arguments: *Arguments) -> T:
    try:
        return function(*arguments)
    except Err as failure:
        raise from_tag(failure.value) from None


class WasmHost:
    def read(self, pointer: str) -> str | None:
        return context.get(pointer)

    def write(self, pointer: str, json: str | None) -> None:
        _call(context.set, pointer, json)

    def get(self, resource: str, id: str) -> str:
        return _call(records.get, resource, id)

    def find(self, resource: str, query: str) -> str:
        return _call(records.find, resource, query)

    def count(self, resource: str, query: str) -> int:
        return _call(records.count, resource, query)

    def create(self, resource: str, body: str) -> str:
        return _call(records.create, resource, body)

    def update(self, resource: str, id: str, body: str) -> str:
        return _call(records.update, resource, id, body)

    def delete(self, resource: str, id: str) -> None:
        _call(records.delete, resource, id)

    def query(self, name: str, params: str) -> str:
        return _call(records.query, name, params)

    def enqueue(self, name: str, payload: str) -> str:
        return _call(jobs.enqueue, name, payload)

    def enqueue_at(self, name: str, payload: str, time: str) -> str:
        return _call(jobs.enqueue_at, name, payload, time)

    def send(self, request: Request) -> Response:
        sent = http.Request(request.method, request.url, request.headers, request.body)
        answer = _call(http.send, sent)
        return Response(answer.status, answer.headers, answer.body)

    def hash_password(self, password: str) -> str:
        return _call(passwords.hash, password)

    def verify_password(self, password: str, hash: str | None) -> bool:
        return _call(passwords.verify, password, hash)

    def sign_token(self, claims: str, seconds: int) -> str:
        return _call(tokens.sign, claims, seconds)

    def digest(self, algorithm: Algorithm, data: bytes) -> bytes:
        return crypto.digest(_ALGORITHMS[algorithm], data)

    def hmac(self, algorithm: Algorithm, key: bytes, data: bytes) -> bytes:
        return crypto.hmac(_ALGORITHMS[algorithm], key, data)

    def equal(self, a: bytes, b: bytes) -> bool:
        return crypto.equal(a, b)
