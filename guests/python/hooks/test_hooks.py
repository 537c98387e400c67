import pytest
from tenter_sdk import Validation
from tenter_sdk.testing import FakeContext

from hooks import describe, prepare


def test_a_title_is_tidied_and_gives_the_slug() -> None:
    ctx = FakeContext(input={"title": " Buy  Tea "})
    prepare(ctx)
    assert ctx.input == {"title": "Buy Tea", "slug": "buy-tea"}


def test_a_blank_title_is_refused() -> None:
    with pytest.raises(Validation) as refusal:
        prepare(FakeContext(input={"title": " "}))
    assert refusal.value.fields[0].code == "blank"


def test_a_note_is_described_by_its_word_count() -> None:
    ctx = FakeContext(data={"title": "Buy more tea"})
    describe(ctx)
    assert ctx.response_extras == {"words": 3}
