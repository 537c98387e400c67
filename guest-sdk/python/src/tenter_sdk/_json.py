"""JSON text, as the host reads and writes it."""

import dataclasses
import json
import sys
from collections.abc import Mapping
from datetime import date
from enum import Enum
from typing import TYPE_CHECKING, TypeGuard
from uuid import UUID

if TYPE_CHECKING:
    from decimal import Decimal

# Spelt out, a client's `1e999999999` would fill the memory.
_MOST_ZEROS = 1000


def is_decimal(value: object) -> "TypeGuard[Decimal]":
    """Does not import `decimal`: an app that has such a value has done so."""
    module = sys.modules.get("decimal")
    return module is not None and isinstance(value, module.Decimal)


def decimal_text(value: "Decimal") -> str:
    """Every digit, whatever the context's precision, and no exponent unless it is huge."""
    if not value.is_finite():
        raise ValueError("a Decimal that is NaN or infinite has no JSON form")

    return format(value, "f" if abs(value.adjusted()) <= _MOST_ZEROS else "e")


def _convert(value: object) -> object:
    if isinstance(value, Mapping):
        return dict(value)
    if isinstance(value, date):
        return value.isoformat()
    if isinstance(value, UUID):
        return str(value)
    if is_decimal(value):
        return decimal_text(value)
    if isinstance(value, Enum):
        return value.value
    if dataclasses.is_dataclass(value) and not isinstance(value, type):
        return {field.name: getattr(value, field.name) for field in dataclasses.fields(value)}
    raise TypeError(f"a {type(value).__name__} has no JSON form")


loads = json.loads
dumps = json.JSONEncoder(
    ensure_ascii=False, allow_nan=False, separators=(",", ":"), default=_convert
).encode
# Raises TypeError where `dumps` would convert.
dumps_plain = json.JSONEncoder(ensure_ascii=False, allow_nan=False, separators=(",", ":")).encode
