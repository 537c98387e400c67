"""Digests, made by the host."""

from ._host import Algorithm, Host

Data = str | bytes | bytearray | memoryview
"""Bytes, or text that stands for its UTF-8."""


def to_bytes(data: Data) -> bytes:
    # `bytes(5)` would be five zeros, but a memoryview takes only what holds bytes.
    return data.encode() if isinstance(data, str) else bytes(memoryview(data))


class Crypto:
    """Each digest is `bytes`, whose `hex()` gives it as text."""

    def __init__(self, host: Host) -> None:
        self._host = host

    def digest(self, algorithm: Algorithm, data: Data) -> bytes:
        return self._host.digest(algorithm, to_bytes(data))

    def hmac(self, algorithm: Algorithm, key: Data, data: Data) -> bytes:
        return self._host.hmac(algorithm, to_bytes(key), to_bytes(data))

    def equal(self, a: Data, b: Data) -> bool:
        """Takes the same time wherever the two differ."""
        return self._host.equal(to_bytes(a), to_bytes(b))
