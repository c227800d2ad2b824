"""Receivers through a real gpsd and the adapter: real ones' logs, and made-up ones on a serial line."""

import asyncio
import contextlib
import datetime
import itertools
import json
import os
import random
import subprocess
import sys
import threading
import time

import pytest

from benchmarks import sentence_orders
from benchmarks.receiver import burst, serial_gpsd, transmit
from centre.service.folder import Folder
from centre.service.serving import serving
from radioblock.line.fitting import course_of
from radioblock.radio.credentials import Role
from radioblock.radio.wire import Address
from terminal.events import Fix
from terminal.positioning.logs.nmea import read_nmea
from terminal.positioning.receiver import follow
from terminal.positioning.receiver.gpsd import Gpsd
from terminal.positioning.receiver.readings import NoFix, Reading
from tests.live.site import LOOPBACK, free_port
from tests.live.test_end_to_end import GPSFAKE, forget_shared_memory, pytestmark  # noqa: F401
from tests.sketches import DATA, needs_real_data
from tests.terminal.test_locate import as_gpsd_has_it, north

LOGS = sorted(DATA.glob("gnss-receivers/*.log"))
WITHOUT_A_FIX = ("bu303-nofix",)


@needs_real_data
@pytest.mark.parametrize("log", LOGS, ids=lambda path: path.stem)
async def test_a_receivers_log_gives_positions_and_no_false_one(site, log):
    port, lines, places = free_port(), log.read_bytes().count(b"\n"), []
    site.start(GPSFAKE, "-q", "-n", "-P", port, "-c", min(2 / lines, 0.05), log)
    try:
        until_s, moments = time.monotonic() + 40, 0
        with contextlib.closing(Gpsd(Address(LOOPBACK, port)).follow(threading.Event())) as heard:
            for each in heard:
                moments += each is not NoFix.NO_GPSD
                if isinstance(each, Reading) and each.lat is not None:
                    places.append((each.lat, each.lon))
                if (
                    len(places) >= 8
                    or (moments >= 4 and log.stem in WITHOUT_A_FIX)
                    or time.monotonic() > until_s
                ):
                    break
    finally:
        await site.close()
        forget_shared_memory(port)

    true = [(each["lat"], each["lon"]) for each in as_gpsd_has_it(log)]
    assert moments >= 4 and (places or log.stem in WITHOUT_A_FIX)
    assert [
        at for at in places if not any(abs(at[0] - lat) + abs(at[1] - lon) < 2e-5 for lat, lon in true)
    ] == []


@contextlib.contextmanager
def speaking(*receivers, every_s=0.1):
    """Each is an endless row of bursts."""
    stop = threading.Event()
    with serial_gpsd(len(receivers)) as (address, devices):
        threads = [
            threading.Thread(target=transmit, args=(end, bursts, 9_600, stop, every_s))
            for (_, end), bursts in zip(devices, receivers, strict=True)
        ]
        for thread in threads:
            thread.start()
        try:
            yield address, [path for path, _ in devices]
        finally:
            stop.set()
            for thread in threads:
                thread.join()


def settled(address, device=None, count=12):
    """What comes once the first moments are over."""
    until_s = time.monotonic() + 40
    with contextlib.closing(follow(address, device, threading.Event())) as heard:
        timely = itertools.takewhile(lambda _: time.monotonic() < until_s, heard)
        spoken = (each for each in timely if each not in (NoFix.NO_GPSD, NoFix.NO_DEVICE))
        return list(itertools.islice(spoken, 12, 12 + count))


def standing(place, kinds=("GGA", "GSA", "RMC"), scatter_m=0.0, **more):
    start, chance = datetime.datetime.now(datetime.UTC), random.Random(0)
    for at in itertools.count():
        lon, lat = place(chance.uniform(-scatter_m, scatter_m))
        yield burst(start + datetime.timedelta(seconds=at), lon, lat, 0.0, kinds, **more)


@pytest.mark.parametrize("kinds", [sentence_orders.orders()[at] for at in (0, 7, 29, 37, 53)], ids="-".join)
def test_a_terminal_gets_the_fixes_that_locate_does(kinds):
    start = datetime.datetime.now(datetime.UTC).replace(microsecond=0)
    bursts = sentence_orders.said(kinds, start, seconds=250)
    logged = {fix.time_s: fix for _, fix in read_nmea("\n".join(itertools.chain(*bursts))).fixes()}

    with speaking(bursts) as (address, _):
        live = [each._replace(age_s=0.0) for each in settled(address) if isinstance(each, Fix)]

    assert len(live) >= 10 and live == [logged[each.time_s] for each in live]


def test_a_standing_train_whose_fixes_scatter_has_no_speed():
    # gpsd makes one from the positions, for as long as the second's GGA has come and its RMC has not.
    with speaking(standing(north, scatter_m=2)) as (address, _):
        assert {each.speed_mps for each in settled(address) if isinstance(each, Fix)} == {0}


def test_of_two_receivers_one_without_a_fix_does_no_harm():
    with speaking(standing(north), standing(north, quality=0)) as (address, _):
        assert sum(isinstance(each, Fix) for each in settled(address, count=30)) >= 25


def test_two_receivers_111_m_apart_give_no_position_until_one_is_chosen():
    with speaking(standing(north), standing(lambda _: north(111))) as (address, paths):
        assert settled(address, count=40)[-1] is NoFix.DISAGREE
        assert settled(address, paths[1])[-1].lat == pytest.approx(north(111)[1])


async def checked(site, *options):
    with_json = ("terminal", "check", site.path / "810", "--seconds", 6, "--lang", "en", "--json", *options)
    process = await asyncio.create_subprocess_exec(
        sys.executable,
        "-m",
        "radioblock",
        *map(str, with_json),
        stdout=subprocess.PIPE,
        env=os.environ | {"GPIOZERO_PIN_FACTORY": "mock"},
    )
    found = json.loads((await process.communicate())[0])
    return (
        process.returncode,
        found["fit_for"],
        [each["change"] for each in found["findings"] if each["bars"]],
    )


def on_the_line(site):
    course = course_of(site.line)
    return lambda _: course.plane.degrees(*course.point(*site.line.sections, 20))


async def test_the_fitter_is_told_which_levels_a_vehicle_is_fit_for(site):
    site.enrol("810", Role.VEHICLE)
    (site.path / "pins.toml").write_text(
        "format = 1\nmetres_per_pulse = 0.25\n[pins]\nbrake = 17\nodometer = 24\n"
    )
    async with serving(Folder(site.folder), site.address, print):
        with speaking(standing(on_the_line(site)), every_s=0.25) as (address, _):
            found = await checked(site, "--gpsd", address, "--hardware", site.path / "pins.toml")

    assert found == (0, ["rb0", "rb0+", "rb1", "rb2"], [])


async def test_and_what_to_change(site):
    site.enrol("810", Role.VEHICLE)
    (line_file,) = (site.path / "810").glob("line.toml")
    line_file.write_text(line_file.read_text().replace("speed_kmh = 60", "speed_kmh = 50"))
    async with serving(Folder(site.folder), site.address, print):
        with speaking(standing(on_the_line(site), ("GGA",)), every_s=0.25) as (address, _):
            status, levels, changes = await checked(site, "--gpsd", address)

    assert (status, levels) == (1, [])
    assert changes == [
        "Have it send RMC or VTG.",
        "Name the vehicle's settings with --hardware.",
        "Copy the centre's line file into the vehicle's folder.",
    ]
