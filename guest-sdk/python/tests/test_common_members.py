from http import HTTPStatus
from typing import Any

import pytest

from tenter_sdk import Job, Response, log
from tenter_sdk.testing import FakeContext


@pytest.mark.parametrize(
    ("args", "named", "status", "data"),
    [
        ((201, {"a": 1}), {}, 201, {"a": 1}),
        ((HTTPStatus.ACCEPTED, [1]), {}, 202, [1]),
        ((204, None), {}, 204, None),
        ((200, True), {}, 200, True),
        ((200,), {"data": 204}, 200, 204),
        ((), {"status": 201, "data": 7}, 201, 7),
        ((), {"data": 7}, 200, 7),
        (({"a": 1},), {}, 200, {"a": 1}),
        (({"a": 1}, 201), {}, 201, {"a": 1}),
        ((201,), {}, 200, 201),
        ((200, 201), {}, 201, 200),
        ((200,), {"status": 201}, 201, 200),
    ],
)
def test_respond_takes_either_order(
    args: tuple[Any, ...], named: dict[str, Any], status: int, data: Any
) -> None:
    ctx = FakeContext(phase="handler")

    ctx.respond(*args, **named)

    assert (ctx.status, ctx.get("/data")) == (status, data)


@pytest.mark.parametrize(
    ("args", "named"),
    [((), {}), ((200, {}, 1), {}), ((200, {}), {"status": 201}), (({},), {"code": 201})],
)
def test_respond_refuses_other_arguments(args: tuple[Any, ...], named: dict[str, Any]) -> None:
    with pytest.raises(TypeError):
        FakeContext().respond(*args, **named)


def test_a_subscriber_has_its_event() -> None:
    ctx = FakeContext(job={"id": "j", "name": "n", "attempt": 1, "event": "orders.created"})

    assert (ctx.job, ctx.job_event) == (Job("j", "n", 1), "orders.created")
    assert FakeContext(job=Job("j", "n", 1)).job_event is None
    assert FakeContext().job_event is None


def test_one_role_or_claim_is_read() -> None:
    ctx = FakeContext(user={"id": "u", "roles": ["a", "b"], "claims": {"x/~y": 1}})

    assert (ctx.has_role("b"), ctx.has_role("c")) == (True, False)
    assert (ctx.claim("x/~y"), ctx.claim("z"), FakeContext().claim("z", 2)) == (1, None, 2)


def test_only_a_2xx_is_ok() -> None:
    assert [Response(status).ok for status in (199, 200, 299, 300)] == [False, True, True, False]


def test_warn_has_two_spellings(capsys: pytest.CaptureFixture[str]) -> None:
    log.warn("a")
    log.warning("b")

    assert capsys.readouterr().err == "warn: a\nwarn: b\n"
