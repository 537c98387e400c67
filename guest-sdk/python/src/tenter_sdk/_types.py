"""The type parameters of `Context` and `Records`."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    # Defaults reach `typing` in 3.13. Type checkers know this module without its being installed.
    from typing_extensions import TypeVar

    Row = TypeVar("Row", bound=Mapping[str, Any], default=dict[str, Any])
    Input = TypeVar("Input", bound=Mapping[str, Any], default=Row)
    Other = TypeVar("Other", bound=Mapping[str, Any])
else:
    from typing import TypeVar

    Row = TypeVar("Row", bound=Mapping[str, Any])
    Input = TypeVar("Input", bound=Mapping[str, Any])
    Other = TypeVar("Other", bound=Mapping[str, Any])
