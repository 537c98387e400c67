"""JSON Pointers (RFC 6901) into Python values, by the host's rules."""

from typing import Any

ABSENT: Any = object()


def join(pointer: str, key: str) -> str:
    if not isinstance(key, str):
        raise TypeError(f"the keys of `{pointer}` are strings, not {type(key).__name__}")
    return f"{pointer}/{key.replace('~', '~0').replace('/', '~1')}"


def is_inside(pointer: str, parent: str) -> bool:
    return pointer.startswith(parent + "/")


def _keys(pointer: str) -> list[str]:
    return [key.replace("~1", "/").replace("~0", "~") for key in pointer.split("/")[1:]]


def _index(key: str) -> int | None:
    return int(key) if key.isascii() and key.isdigit() else None


def _child(parent: Any, key: str) -> Any:
    if isinstance(parent, dict):
        return parent.get(key, ABSENT)
    if isinstance(parent, list | tuple) and (index := _index(key)) is not None:
        return parent[index] if index < len(parent) else ABSENT
    return ABSENT


def find(root: Any, pointer: str) -> Any:
    """The value at `pointer`, or `ABSENT`."""
    if pointer and not pointer.startswith("/"):
        return ABSENT
    for key in _keys(pointer):
        root = _child(root, key)
    return root


def put(root: Any, pointer: str, value: Any) -> None:
    """Writes below `root`, or removes if `value` is `ABSENT`. Missing parents become objects.

    Raises ValueError if there is no such place.
    """
    *parents, last = _keys(pointer)
    for key in parents:
        child = _child(root, key)
        if child is ABSENT or child is None:
            if value is ABSENT:
                return
            if child is ABSENT and isinstance(root, list):
                raise ValueError("the index is past the array's end")
            child = {}
            _assign(root, key, child)
        root = child
    if value is not ABSENT:
        _assign(root, last, value)
    elif isinstance(root, dict):
        root.pop(last, None)
    elif isinstance(root, list) and _child(root, last) is not ABSENT:
        del root[int(last)]


def _assign(parent: Any, key: str, value: Any) -> None:
    if isinstance(parent, dict):
        parent[key] = value
        return
    if not isinstance(parent, list):
        raise ValueError("its parent is neither an object nor an array")
    index = len(parent) if key == "-" else _index(key)
    if index is None:
        raise ValueError("an array's index is a number or `-`")
    if index > len(parent):
        raise ValueError("the index is past the array's end")
    parent[index : index + 1] = [value]
