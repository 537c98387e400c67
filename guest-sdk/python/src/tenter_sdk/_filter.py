"""Filters, as `Records.find` takes them."""

from collections.abc import Mapping
from typing import Any


def both(first: Mapping[str, Any], second: Mapping[str, Any]) -> dict[str, Any]:
    """A filter that holds where both do. There is no `and`, but an `or` of one does as well."""
    if first.keys().isdisjoint(second):
        return {**first, **second}

    if "or" not in first:
        return {**first, "or": [second]}
    if "or" not in second:
        return {**second, "or": [first]}

    return {**first, "or": [both(branch, second) for branch in first["or"]]}
