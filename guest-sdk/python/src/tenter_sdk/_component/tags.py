"""The SDK's errors, to and from the cases of the WIT `error`."""

import math
from typing import assert_never

from wit_world.imports import errors as wit

from .. import _errors as sdk
from .._json import dumps, loads

_U32_MAX = 2**32 - 1


def _own_message(error: sdk.Error, kind: type[sdk.Error]) -> str | None:
    """None leaves the wording to the host, whose default depends on the app's error format."""
    return error.message if error.args or error.message != kind.message else None


def to_tag(error: sdk.Error) -> wit.Error:
    match error:
        case sdk.BadRequest():
            return wit.Error_BadRequest(error.message)
        case sdk.Unauthorized():
            return wit.Error_Unauthorized(_own_message(error, sdk.Unauthorized))
        case sdk.Forbidden():
            return wit.Error_Forbidden(_own_message(error, sdk.Forbidden))
        case sdk.NotFound():
            return wit.Error_NotFound(_own_message(error, sdk.NotFound))
        case sdk.Conflict():
            return wit.Error_Conflict(error.message)
        case sdk.Validation():
            return wit.Error_Validation(
                [wit.FieldError(str(e.field), str(e.message), str(e.code)) for e in error.fields]
            )
        case sdk.RateLimited(retry_after=seconds):
            return wit.Error_RateLimited(
                None if seconds is None else math.ceil(min(max(seconds, 0), _U32_MAX))
            )
        case sdk.Declared():
            details = None if error.details is None else dumps(error.details)
            return wit.Error_Declared(wit.DeclaredError(str(error.code), error.message, details))
        case _:
            return wit.Error_Internal(error.message)


def from_tag(tag: wit.Error) -> sdk.Error:
    match tag:
        case wit.Error_BadRequest(message):
            return sdk.BadRequest(message)
        case wit.Error_Unauthorized(text):
            return sdk.Unauthorized(text)
        case wit.Error_Forbidden(text):
            return sdk.Forbidden(text)
        case wit.Error_NotFound(text):
            return sdk.NotFound(text)
        case wit.Error_Conflict(message):
            return sdk.Conflict(message)
        case wit.Error_Validation(fields):
            return sdk.Validation(*(sdk.FieldError(e.field, e.code, e.message) for e in fields))
        case wit.Error_RateLimited(seconds):
            return sdk.RateLimited(seconds)
        case wit.Error_Internal(message):
            return sdk.Internal(message)
        case wit.Error_Declared(declared):
            details = None if declared.details is None else loads(declared.details)
            return sdk.Declared(declared.code, details, message=declared.message)
        case _:
            assert_never(tag)
