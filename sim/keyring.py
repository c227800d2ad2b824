"""The keys of a simulated day. They come from the seed, so they are no secret."""

from collections.abc import Iterable
from typing import Protocol

from radioblock.keys import CENTRE, KEY_BYTES, SIGNATURE_BYTES, PrivateKey, Signer, Verifier
from sim.scenario import Scenario


class Keys(Protocol):
    """What a simulated terminal needs."""

    def private(self, name: str) -> Signer: ...

    def public(self, name: str) -> Verifier | None: ...


class Keyring:
    def __init__(self, scenario: Scenario, vehicles: Iterable[str]) -> None:
        self._pairs: dict[str, tuple[Signer, Verifier]] = {}
        for name in (CENTRE, *vehicles):
            key = PrivateKey(scenario.chance("key", name).randbytes(KEY_BYTES))
            self._pairs[name] = (key, key.public) if scenario.signatures else (_Unsigned(), _Unsigned())

    def private(self, name: str) -> Signer:
        return self._pairs[name][0]

    def public(self, name: str) -> Verifier | None:
        return self._pairs[name][1] if name in self._pairs else None


class _Unsigned:
    """For `--no-signatures`. It lives here, where no live program can import it."""

    def sign(self, body: bytes) -> bytes:
        return bytes(SIGNATURE_BYTES)

    def signed(self, body: bytes, signature: bytes) -> bool:
        return True
