"""What a hook raises, and what the host's calls raise. Any of them undoes the request."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any, Self


class Error(Exception):
    """The base of the SDK's errors. Catch this; raise a subclass."""

    code: str = "INTERNAL_ERROR"
    """The code that a client would see."""
    message: str = "Internal server error"
    details: Any = None
    """The field errors of a `Validation`, the object of a `Declared`, else None."""

    def __init__(self, message: str | None = None) -> None:
        super().__init__(*(() if message is None else (message,)))
        if message is not None:
            self.message = str(message)

    def __str__(self) -> str:
        return f"{self.code}: {self.message}"

    @staticmethod
    def find(exception: BaseException) -> "Error | None":
        """The first SDK error among an exception, its causes and the members of its groups.

        `__context__` is not followed: a bug in an `except` block is still a bug.
        """
        pending, seen = [exception], set()
        while pending:
            current = pending.pop()
            if isinstance(current, Error):
                return current
            if id(current) in seen:
                continue
            seen.add(id(current))
            if current.__cause__ is not None:
                pending.append(current.__cause__)
            if isinstance(current, BaseExceptionGroup):
                pending.extend(reversed(current.exceptions))
        return None


class BadRequest(Error):
    """400."""

    code = "BAD_REQUEST"
    message = "Bad request"


class Unauthorized(Error):
    """401."""

    code = "UNAUTHORIZED"
    message = "Unauthorized"


class Forbidden(Error):
    """403."""

    code = "FORBIDDEN"
    message = "Forbidden"


class NotFound(Error):
    """404."""

    code = "NOT_FOUND"
    message = "Resource not found"


class Conflict(Error):
    """409."""

    code = "CONFLICT"

    def __init__(self, message: str) -> None:
        super().__init__(message)


@dataclass(frozen=True)
class FieldError:
    field: str
    code: str
    message: str


class Validation(Error):
    """422, with every bad field at once."""

    code = "VALIDATION_ERROR"
    message = "Validation failed"

    def __init__(self, *fields: FieldError) -> None:
        super().__init__()
        self.args = self.fields = fields
        self.details = [asdict(field) for field in fields]

    @classmethod
    def field(cls, field: str, code: str, message: str) -> Self:
        """A validation error on one field."""
        return cls(FieldError(field, code, message))


class RateLimited(Error):
    """429, with the seconds to send as `Retry-After`."""

    code = "RATE_LIMITED"
    message = "Rate limit exceeded"

    def __init__(self, retry_after: float | None = None) -> None:
        super().__init__()
        self.retry_after = retry_after


class Internal(Error):
    """500. The message is for the log."""


class Declared(Error):
    """An error that the app declares under `errors`. An empty message takes the declared one."""

    def __init__(
        self, code: str, details: Mapping[str, Any] | None = None, *, message: str = ""
    ) -> None:
        super().__init__(message)
        self.args = (code, details)
        self.code = code
        self.details = details
