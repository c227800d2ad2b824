"""The keys of a simulated day. They come from the seed, so they are no secret."""

from collections.abc import Iterable
from typing import Protocol

from centre.service.switchboard import Enrolled
from radioblock.radio.credentials import Role
from radioblock.radio.frames import EPOCH_BYTES
from radioblock.radio.keys import CENTRE, KEY_BYTES, SIGNATURE_BYTES, PrivateKey, Signer, Verifier
from sim.scenario.model import Scenario


class Keys(Protocol):
    """What a simulated terminal needs."""

    def private(self, name: str) -> Signer: ...

    def centre_key(self) -> Verifier: ...

    def epoch(self) -> bytes: ...


class Keyring:
    """Both ends' keys. It is also the simulated centre's directory."""

    def __init__(self, scenario: Scenario, vehicles: Iterable[str]) -> None:
        self._chance = scenario.chance("epochs")
        self._pairs: dict[str, tuple[Signer, Verifier]] = {}
        self._roles = dict.fromkeys(scenario.line.protected, Role.CROSSING)
        self._roles |= dict.fromkeys(vehicles, Role.VEHICLE)
        for name in (CENTRE, *self._roles):
            key = PrivateKey(scenario.chance("key", name).randbytes(KEY_BYTES))
            self._pairs[name] = (key, key.public) if scenario.signatures else (_Unsigned(), _Unsigned())

    def private(self, name: str) -> Signer:
        return self._pairs[name][0]

    def centre_key(self) -> Verifier:
        return self._pairs[CENTRE][1]

    def epoch(self) -> bytes:
        return self._chance.randbytes(EPOCH_BYTES)

    def enrolled(self, name: str) -> Enrolled | None:
        return Enrolled(self._roles[name], self._pairs[name][1]) if name in self._roles else None


class _Unsigned:
    """For `--no-signatures`. It lives here, where no live program can import it."""

    def sign(self, body: bytes) -> bytes:
        return bytes(SIGNATURE_BYTES)

    def signed(self, body: bytes, signature: bytes) -> bool:
        return True
