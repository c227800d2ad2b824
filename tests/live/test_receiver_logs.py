"""Real receivers' logs, through a real gpsd and the adapter."""

import asyncio
import time

import pytest

from radioblock.wire import Address
from terminal import gnss
from terminal.events import Fix
from tests.live.site import LOOPBACK, free_port
from tests.live.test_end_to_end import GPSFAKE, forget_shared_memory, pytestmark  # noqa: F401
from tests.sketches import DATA, needs_real_data
from tests.terminal.test_locate import as_gpsd_has_it

LOGS = sorted(DATA.glob("gnss-receivers/*.log"))
GIVE_FIXES = ("bu303-moving", "quectel-l76k-nmea", "telit-he910", "ublox-neo-m9n-nmea", "ublox-zed-f9p-nmea")


@needs_real_data
@pytest.mark.parametrize("log", LOGS, ids=lambda path: path.stem)
async def test_a_receivers_log_gives_no_false_position(site, log, monkeypatch):
    monkeypatch.setattr(gnss, "_FIRST_YEAR", 2000)  # or most of these old logs would test only the date
    port, lines = free_port(), log.read_bytes().count(b"\n")
    site.start(GPSFAKE, "-q", "-n", "-P", port, "-c", min(2 / lines, 0.05), log)
    adapter, readings = gnss.Gpsd(Address(LOOPBACK, port)), []
    try:
        started_s, answers = time.monotonic(), 0
        while time.monotonic() < started_s + 40:
            readings.append(adapter.read())
            answers += readings[-1] is not gnss.NoFix.NO_GPSD
            fixes = [each for each in readings if isinstance(each, Fix)]
            if answers > 150 and (fixes or log.stem not in GIVE_FIXES):
                break
            await asyncio.sleep(0.015)
    finally:
        adapter.close()
        await site.close()
        forget_shared_memory(port)

    true = [(each["lat"], each["lon"]) for each in as_gpsd_has_it(log)]
    assert answers > 150 and (fixes or log.stem not in GIVE_FIXES)
    assert [
        fix for fix in fixes if not any(abs(fix.lat - lat) + abs(fix.lon - lon) < 2e-5 for lat, lon in true)
    ] == []
