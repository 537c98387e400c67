"""Write Tenter hooks in Python.

A hook is a plain function, which a unit test can call with a `tenter_sdk.testing.FakeContext`:

    @hook
    def normalize(ctx: Context) -> None:
        if ctx.input["email"].endswith("@example.org"):
            raise Conflict("that domain is taken")
        ctx.input["email"] = ctx.input["email"].lower()
"""

from . import log
from ._context import Context, Job, User
from ._credentials import Passwords, Tokens
from ._crypto import Crypto
from ._errors import (
    BadRequest,
    Conflict,
    Declared,
    Error,
    FieldError,
    Forbidden,
    Internal,
    NotFound,
    RateLimited,
    Unauthorized,
    Validation,
)
from ._hooks import hook
from ._http import Response
from ._records import Query, Records

__all__ = [
    "BadRequest",
    "Conflict",
    "Context",
    "Crypto",
    "Declared",
    "Error",
    "FieldError",
    "Forbidden",
    "Internal",
    "Job",
    "NotFound",
    "Passwords",
    "Query",
    "RateLimited",
    "Records",
    "Response",
    "Tokens",
    "Unauthorized",
    "User",
    "Validation",
    "hook",
    "log",
]
