import pytest

from tenter_sdk import Conflict, Error, Forbidden, hook
from tenter_sdk._hooks import by_name
from tenter_sdk.testing import FakeContext


def test_a_returned_error_does_not_let_the_request_through():
    with pytest.raises(TypeError, match="returned a Forbidden"):
        hook(lambda ctx: Forbidden())(FakeContext())


def test_an_async_hook_is_refused():
    async def later(ctx):
        raise Forbidden

    with pytest.raises(TypeError, match="cannot be async"):
        hook(later)


def test_a_module_needs_a_hook_and_no_two_of_one_name():
    with pytest.raises(ValueError, match="no function"):
        by_name()
    first = hook(lambda ctx: None)
    assert by_name() == {"<lambda>": first}
    hook(lambda ctx: None)
    with pytest.raises(ValueError, match="two hooks"):
        by_name()


def test_an_error_is_found_through_causes_and_groups():
    error, wrapper = Conflict("taken"), RuntimeError()
    wrapper.__cause__ = ExceptionGroup("several", [ValueError(), error, Forbidden()])
    assert Error.find(wrapper) is error


def test_a_bug_in_an_except_block_is_not_the_error_that_it_was_handling():
    bug = KeyError()
    bug.__context__ = Conflict("taken")
    assert Error.find(bug) is None


def test_a_cycle_of_causes_ends():
    bug = KeyError()
    bug.__cause__ = bug
    assert Error.find(bug) is None
