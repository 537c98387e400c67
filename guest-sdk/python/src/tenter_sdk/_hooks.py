"""The `@hook` decorator, and the hooks that it has seen."""

import functools
import inspect
from collections.abc import Callable
from typing import Any, TypeVar

from ._context import Context

C = TypeVar("C", bound=Context[Any, Any])
Hook = Callable[[Context[Any, Any]], None]

# Clashes are found by `by_name`, at build time: one test run may import several modules' hooks.
registered: list[Hook] = []


def hook(function: Callable[[C], None]) -> Callable[[C], None]:
    """Makes a function a hook of this module, under its own name."""
    name = function.__name__
    if inspect.iscoroutinefunction(function):
        raise TypeError(f"the hook `{name}` cannot be async")

    unchecked: Callable[[C], object] = function

    @functools.wraps(function)
    def run(ctx: Any) -> None:
        result = unchecked(ctx)
        # `return Forbidden()` must not let a request through.
        if result is not None:
            raise TypeError(
                f"the hook `{name}` returned a {type(result).__name__}; "
                "a hook changes `ctx` or raises, and returns None"
            )
        ctx._document.flush()

    registered.append(run)
    return run


def by_name() -> dict[str, Hook]:
    hooks: dict[str, Hook] = {}
    for function in registered:
        name = function.__name__
        if (first := hooks.setdefault(name, function)) is not function:
            raise ValueError(
                f"two hooks are named `{name}`: in {first.__module__} and in {function.__module__}"
            )
    if not hooks:
        raise ValueError("no function is marked with @hook")
    return hooks
