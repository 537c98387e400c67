"""The two orders in which `Context.respond` takes its arguments."""

from typing import Any


def status_and_data(args: tuple[Any, ...], named: dict[str, Any]) -> tuple[int, Any]:
    if _leads_with_status(args, named):
        return _status_first(*args, **named)
    return _data_first(*args, **named)


def _leads_with_status(args: tuple[Any, ...], named: dict[str, Any]) -> bool:
    if len(args) != 2:
        return "data" in named and len(args) == 1

    # Two integers are data and then a status, so that the order never turns on the data's value.
    return _is_integer(args[0]) and 100 <= args[0] <= 599 and not _is_integer(args[1])


def _is_integer(value: object) -> bool:
    return isinstance(value, int) and not isinstance(value, bool)


def _status_first(status: int, data: Any) -> tuple[int, Any]:
    return status, data


def _data_first(data: Any, status: int = 200) -> tuple[int, Any]:
    return status, data
