from datetime import timedelta

import pytest

from tenter_sdk.testing import FakeContext


def test_a_hash_verifies_its_own_password_and_no_other():
    passwords = FakeContext().passwords

    assert passwords.verify("correct horse", passwords.hash("correct horse"))
    for other in (passwords.hash("wrong"), "correct horse", None):
        assert not passwords.verify("correct horse", other)


def test_a_token_has_its_claims_and_lasts_for_seconds_or_a_timedelta():
    ctx = FakeContext()

    assert ctx.tokens.sign({"sub": 1}, 60) == 'fake-token:{"sub":1}'
    ctx.tokens.sign({"sub": 2}, timedelta(days=1))
    for seconds in (-1, 2**32):
        with pytest.raises(ValueError, match="cannot last"):
            ctx.tokens.sign({"sub": 3}, seconds)

    assert ctx.calls == [("sign token", [{"sub": 1}, 60]), ("sign token", [{"sub": 2}, 86400])]


@pytest.mark.parametrize("data", ["abc", b"abc", bytearray(b"abc"), memoryview(b" abc")[1:]])
def test_a_digest_is_real_of_text_or_of_any_bytes(data):
    digest = FakeContext().crypto.digest("sha1", data)
    assert digest.hex() == "a9993e364706816aba3e25717850c26c9cd0d89d"


def test_an_hmac_is_real():
    mac = FakeContext().crypto.hmac("sha256", "Jefe", "what do ya want for nothing?")
    assert mac.hex() == "5bdcc146bf60754e6a042426089575c75a003f089d2739839dec58b964ec3843"


def test_equal_compares_bytes_and_refuses_what_has_none():
    crypto = FakeContext().crypto

    assert crypto.equal("é", b"\xc3\xa9")
    assert not crypto.equal("a", "ab")
    with pytest.raises(TypeError):
        crypto.equal(0, b"")
