from typing import Any

import pytest

from tenter_sdk import User
from tenter_sdk.testing import FakeContext


def test_roles_and_claims_are_on_the_context() -> None:
    claims: dict[str, Any] = {"plan": "pro", "n": 2**63 - 1}
    ctx = FakeContext(user={"id": "u", "role": "a", "roles": ["a", "b"], "claims": claims})

    assert (ctx.user, ctx.roles, ctx.claims) == (User("u", "a"), ["a", "b"], claims)


@pytest.mark.parametrize("user", [{"id": "u", "role": "a"}, User("u", "a")])
def test_a_lone_role_stands_for_the_roles(user: object) -> None:
    ctx = FakeContext(user=user)

    assert (ctx.roles, ctx.claims) == (["a"], {})


@pytest.mark.parametrize(
    "members",
    [{"role": None, "roles": []}, {"role": None, "roles": None, "claims": None}, {"role": ""}, {}],
)
def test_a_user_may_have_no_role(members: dict[str, Any]) -> None:
    ctx = FakeContext(user={"id": "u", **members})

    assert (ctx.user, ctx.roles, ctx.claims) == (User("u", ""), [], {})


def test_an_anonymous_caller_has_no_roles_or_claims() -> None:
    ctx = FakeContext()

    assert (ctx.user, ctx.roles, ctx.claims) == (None, [], {})
