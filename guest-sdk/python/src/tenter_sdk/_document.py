"""The context as one JSON document, and the parts of it that a hook holds."""

from contextlib import suppress
from typing import Any

from ._host import Host
from ._json import dumps, dumps_plain, loads
from ._pointer import ABSENT, find, is_inside, put


class Document:
    """Reads and writes by pointer.

    A hook gets ordinary dicts and lists, which cannot report a change. So each one that it holds
    is kept here beside its text, and is written back if the two differ: when the hook ends, or
    before a read or a write that overlaps it. No held value lies inside another.
    """

    def __init__(self, host: Host) -> None:
        self._host = host
        self._held: dict[str, tuple[Any, str]] = {}

    def text(self, pointer: str) -> str | None:
        self.flush(pointer)
        return self._host.read(pointer)

    def copy(self, pointer: str) -> Any:
        """The value at `pointer`, or `ABSENT`. Changing it changes nothing."""
        text = self.text(pointer)
        return ABSENT if text is None else loads(text)

    def hold(self, pointer: str) -> Any:
        """The value at `pointer`, or `ABSENT`. Changing it changes the document."""
        owner = pointer if pointer in self._held else self._owner(pointer)
        if owner is not None:
            return find(self._held[owner][0], pointer[len(owner) :])
        text = self.text(pointer)
        if text is None:
            return ABSENT
        value = loads(text)
        if isinstance(value, dict | list):
            self._release(pointer)
            self._held[pointer] = (value, text)
        return value

    def assign(self, pointer: str, value: Any) -> None:
        """Writes `value` and goes on holding it, as a dict would."""
        try:
            text = dumps_plain(value)
        except TypeError:
            # It has to be converted, and may contain a view of the very place that it replaces.
            self.write(pointer, dumps(value))
        else:
            self.write(pointer, text, value)

    def write(self, pointer: str, text: str | None, value: Any = ABSENT) -> None:
        """Writes JSON text, or removes if there is none. `value` is the same thing, to be held."""
        owner = self._owner(pointer)
        if owner is not None:
            self.flush(owner)
        self._host.write(pointer, text)
        if owner is None:
            self._release(pointer)
            if isinstance(value, dict | list) and text is not None:
                self._held[pointer] = (value, text)
            return
        if text is not None and not isinstance(value, dict | list):
            value = loads(text)
        root, _ = self._held.pop(owner)
        # What Python cannot change in place, such as a tuple, is read afresh next time.
        with suppress(ValueError):
            put(root, pointer[len(owner) :], value)
            self._held[owner] = (root, dumps(root))

    def flush(self, pointer: str = "") -> None:
        """Writes back each changed value that lies at, in or around `pointer`."""
        for place, (value, known) in list(self._held.items()):
            if place == pointer or is_inside(place, pointer) or is_inside(pointer, place):
                text = dumps(value)
                # The host spells some floats otherwise, and comparing values would take 1 for True.
                if text != known and text != dumps(loads(known)):
                    self._host.write(place, text)
                self._held[place] = (value, text)

    def _owner(self, pointer: str) -> str | None:
        """Where the held value is that `pointer` leads into, if there is one."""
        while self._held and pointer:
            pointer = pointer.rpartition("/")[0]
            if pointer in self._held:
                return pointer
        return None

    def _release(self, pointer: str) -> None:
        for place in list(self._held):
            if place == pointer or is_inside(place, pointer):
                del self._held[place]
