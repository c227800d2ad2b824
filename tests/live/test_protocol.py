"""A terminal written from docs/protocol.md alone. `Stranger` uses none of the project's code."""

import asyncio
import hmac
import os
import time
import tomllib

from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey, Ed25519PublicKey
from msgspec.msgpack import decode, encode

from centre.desk.instructions import TakeShift
from centre.orders import LiftStop, Stop
from centre.service.folder import Folder
from centre.service.serving import serving
from radioblock.radio.credentials import Role
from tests.live.site import until

PURPOSE = b"radioblock frame\0"


class Stranger:
    def __init__(self, key_file, fingerprint):
        self.given = tomllib.loads(key_file.read_text())
        self.key = Ed25519PrivateKey.from_private_bytes(bytes.fromhex(self.given["private_key"]))
        self.centre_key = Ed25519PublicKey.from_public_bytes(bytes.fromhex(self.given["centre_key"]))
        self.line, self.epoch = bytes.fromhex(fingerprint), os.urandom(16)
        self.centre_epoch, self.echo_ms, self.delivered, self.sequence = b"", 0, 0, 0
        self.report = {"type": "Report", "level": "rb0", "mode": "no-permission"}
        self.authority = None

    async def run(self):
        reader, self.writer = await asyncio.open_connection(self.given["host"], self.given["port"])
        self.send([])
        while True:
            frame = await reader.readexactly(int.from_bytes(await reader.readexactly(4)))
            self.centre_key.verify(frame[:64], PURPOSE + frame[64:])
            _, _, _, _, self.centre_epoch, _, _, self.echo_ms, _, _, _, messages = decode(frame[64:])
            for self.delivered, self.authority in messages:
                if held := self.authority["permission"]:
                    self.report |= {"login": held["login"], "seen": held["serial"], "request": None}
            self.tell()

    def tell(self, **changes):
        self.report |= changes
        self.send([[self.sequence, self.report]])

    def send(self, messages):
        self.sequence += 1
        address = [1, self.line, self.given["name"], "centre", self.epoch, self.centre_epoch]
        counters = [self.sequence, int(time.monotonic() * 1000), self.echo_ms, self.delivered]
        body = encode([*address, *counters, False, messages])
        frame = self.key.sign(PURPOSE + body) + body
        self.writer.write(len(frame).to_bytes(4) + frame)

    @property
    def route(self):
        return self.authority and self.authority["permission"] and self.authority["permission"]["route"]


async def test_a_terminal_written_from_the_manual_logs_in_runs_releases_and_is_stopped(site, radioblock):
    site.enrol("810", Role.VEHICLE)
    fingerprint = radioblock("line", "show", "810/line.toml", "--json").json["fingerprint"]
    async with serving(Folder(site.folder), site.address, print):
        seat = await site.seat("Novak")
        await seat.send(TakeShift())
        cab = site.keep_running(Stranger(site.path / "810" / "key.toml", fingerprint))
        await until(lambda: cab.authority)

        login = {"train": "11", "place": "A", "track": "1", "length_m": 25, "brake_percent": 100}
        requests = [{"type": "AskLogin", **login}, {"type": "AskPermission", "to": "B"}]
        for number, (request, steps) in enumerate(zip(requests, (1, 5), strict=True), 1):
            cab.tell(request_id=number, request=request)
            await seat.send((await until(lambda: seat.view().requests))[0].order)
            await until(lambda steps=steps: len(cab.route or ()) == steps)
        assert cab.route == [
            {"type": "track", "place": "A", "name": "1"},
            {"type": "throat", "place": "A", "end": 1},
            {"type": "section", "down": "A", "up": "B"},
            {"type": "throat", "place": "B", "end": -1},
            {"type": "track", "place": "B", "name": "1"},
        ]

        cab.tell(released_step=2)
        await until(lambda: len(cab.route) == 3)
        await seat.send(Stop("11"))
        await until(lambda: seat.view().trains[0].stop_confirmed)
        await seat.send(LiftStop("11"))  # no check code is given under a STOP

        cab.writer.close()
        ((_, shown),) = await until(lambda: seat.view().trains[0].codes)
    facts = ["11", cab.authority["permission"]["login"], 0, 25.0, True, 4, 1, cab.route[-1], None]
    digest = hmac.digest(cab.authority["salt"], encode(facts), "sha256")
    assert shown == f"{int.from_bytes(digest[:8]) % 1_000_000:06}"
