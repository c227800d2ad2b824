"""Calls the centre with the vehicle's key."""

import asyncio
import time
from dataclasses import replace

from radioblock.language import tr
from radioblock.radio.carrier import ANSWER_WITHIN_S
from radioblock.radio.credentials import Credentials
from radioblock.radio.messages import Level
from radioblock.radio.wire import Address, listed
from terminal.fitting.findings import Finding, Part
from terminal.live import LiveTerminal

_LINKS_WITHIN_S = 5.0


async def try_link(credentials: Credentials, gpsd: Address) -> Finding:
    """Connects as a terminal that asks for nothing, and changes nothing in its folder."""
    terminal, others = (
        LiveTerminal(replace(credentials, folder=None), Level.RB0, gpsd),
        len(credentials.addresses) - 1,
    )
    calling, until_s = terminal.link_trouble, time.monotonic() + _LINKS_WITHIN_S + others * ANSWER_WITHIN_S
    running = asyncio.create_task(terminal.run())
    while (trouble := terminal.link_trouble) and time.monotonic() < until_s:
        if trouble != calling and not others:
            break
        await asyncio.sleep(0.05)
    running.cancel()
    await asyncio.gather(running, return_exceptions=True)
    if trouble is None:
        words = tr("The centre at {address} accepts the key and the line.", address=terminal.centre_address)
        return Finding(Part.LINK, words)
    changes = {
        calling: tr("Check the radio, and the address with --centre."),
        tr("line file refused"): tr("Copy the centre's line file into the vehicle's folder."),
    }
    why = tr("no answer") if trouble == calling else trouble
    words = tr("No link to {address}: {why}.", address=listed(credentials.addresses), why=why)
    change = changes.get(trouble, tr("Enrol the vehicle at this centre again."))
    return Finding(Part.LINK, words, change, Level.RB0)
