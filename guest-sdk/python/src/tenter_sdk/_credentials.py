"""Passwords and tokens."""

from collections.abc import Mapping
from datetime import timedelta
from typing import Any

from ._host import Host
from ._json import dumps

_MOST_SECONDS = 2**32 - 1


class Passwords:
    """Slow hashes, made by the host and off the hook's clock."""

    def __init__(self, host: Host) -> None:
        self._host = host

    def hash(self, password: str) -> str:
        """An Argon2id hash, with a new salt."""
        return self._host.hash_password(password)

    def verify(self, password: str, hash: str | None) -> bool:
        """Takes an Argon2 or a bcrypt hash. With none, it takes as long, and is false."""
        return self._host.verify_password(password, hash)


class Tokens:
    def __init__(self, host: Host) -> None:
        self._host = host

    def sign(self, claims: Mapping[str, Any], lifetime: int | timedelta) -> str:
        """A token that this app accepts for `lifetime`, which as a number is in seconds.

        `claims` has `sub`, and perhaps `role` or `roles`, `tenant_id` and others. Its roles must be
        in the grant `tokens`.
        """
        seconds = int(lifetime.total_seconds() if isinstance(lifetime, timedelta) else lifetime)
        if not 0 <= seconds <= _MOST_SECONDS:
            raise ValueError(f"a token cannot last {seconds} seconds")

        return self._host.sign_token(dumps(claims), seconds)
