"""`centre publish` as a process, on real centres."""

import asyncio
import contextlib
import datetime
import json
import socket
import sys
import time
import urllib.error
import urllib.request
import zoneinfo

import pytest
from google.transit.gtfs_realtime_pb2 import FeedMessage

from centre import orders
from centre.desk.instructions import TakeShift
from centre.publishing.followed import lines_in
from centre.service.folder import Folder
from centre.service.serving import serving
from radioblock.radio.credentials import Role
from tests.centre.test_publishing import Static, samples, scraped
from tests.live.site import LOOPBACK, command, free_port, until
from tests.live.test_board import asked, set_board_port
from tests.live.test_end_to_end import Receiver, cab, grant, log_in
from tests.sketches import KM_PER_DEGREE


class Publisher:
    def __init__(self, site, *arguments):
        self.address = f"http://{LOOPBACK}:{(port := free_port())}"
        site.radioblock("centre", "publish", *arguments, "--port", port)

    def get(self, path):
        """The status is None while nothing listens."""
        try:
            with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(
                self.address + path
            ) as answer:
                return answer.status, answer.read()
        except urllib.error.HTTPError as error:
            with error:
                return error.status, error.read()
        except OSError:
            return None, b""

    def metrics(self):
        return samples(self.get("/metrics")[1].decode())

    def entities(self, feed):
        status, body = self.get(f"/lines/centre/{feed}.pb")
        return FeedMessage.FromString(body).entity if status == 200 else []

    async def gives(self, found, timeout_s=60):
        async def slowly():
            while not (result := await asyncio.to_thread(found)):  # noqa: ASYNC110
                await asyncio.sleep(0.3)
            return result

        return await asyncio.wait_for(slowly(), timeout_s)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["nowhere"], "nowhere: is not a centre's folder"),
        (["centre", "other/centre"], "Two folders are named centre"),
        (["centre", "--time-zone", "Mars"], "--time-zone: 'Mars' is not a time zone"),
        (["centre", "--centre", "127.0.0.1:1"], "--centre goes with one folder"),
        (["desk"], "is the key of a dispatcher, not of a reader"),
    ],
)
def test_bad_arguments_are_named(site, radioblock, arguments, cause):
    site.enrol("desk", Role.DISPATCHER)
    ran = radioblock("centre", "publish", *arguments)

    assert (ran.status, cause in ran.err) == (2, True)


def test_a_taken_port_and_a_missing_extra_are_named(site, radioblock, monkeypatch):
    with socket.create_server((LOOPBACK, 0)) as taken:
        ran = radioblock("centre", "publish", "centre", "--port", taken.getsockname()[1])
    assert (ran.status, "Cannot listen on 127.0.0.1" in ran.err) == (2, True)

    monkeypatch.delitem(sys.modules, "centre.publishing.routes")
    monkeypatch.setitem(sys.modules, "prometheus_client", None)
    ran = radioblock("centre", "publish", "centre")
    assert (ran.status, "pip install '.[publish]'" in ran.err) == (2, True)


@pytest.mark.long
async def test_a_reader_finds_the_acting_centre_among_its_addresses_and_sees_it_stall(site):
    set_board_port(site, port := free_port())
    site.enrol("info", Role.READER)
    [line] = lines_in([site.path / "info"], f"{LOOPBACK}:{free_port()},{LOOPBACK}:{port}")
    async with line.followed():
        async with serving(Folder(site.folder), site.address, pytest.fail):
            await until(lambda: line.acting.present)
            time.sleep(2)  # noqa: ASYNC251, the centre runs in this loop
            await until(lambda: scraped(line).get(("centre_loop_lag_seconds", "info"), 0) >= 1)
        await until(line.trouble)
        assert scraped(line)["centre_up", "info"] == 0


@pytest.mark.needs("gpsfake")
@pytest.mark.long
async def test_a_real_train_joins_the_export_until_the_centre_dies(site, monkeypatch):
    #  A1: 11 ▶ ══════════ B, two minutes late
    zone = f"Etc/GMT{datetime.datetime.now(datetime.UTC).hour - 12:+}"  # where it is about noon
    monkeypatch.setenv("TZ", zone)
    now = datetime.datetime.now(zoneinfo.ZoneInfo(zone))
    leaves, arrives, back, home = (
        f"{now + datetime.timedelta(minutes=each):%H:%M}" for each in (-2, -1, 20, 22)
    )
    (table := site.folder / "day.csv").write_text(
        f"train,station,arrival,departure,track\n11,A,,{leaves},1\n11,B,{arrives},,1\n12,B,,{back},1\n12,A,{home},,\n"
    )
    settings = site.folder / "centre.toml"
    settings.write_text(f'timetable = "day.csv"\n{settings.read_text()}')
    how = ("--time-zone", zone, "--date", now.date(), "-o", site.path / "gtfs")
    command("timetable", "export", table, "--line", site.path / "line.toml", *how)
    static = Static(site.path / "gtfs")

    publisher = Publisher(site, site.folder, "--time-zone", zone, "--training")
    assert (await publisher.gives(publisher.metrics))["centre_role", "centre", "down"] == 1
    centre, receiver = site.radioblock("centre", "serve", site.folder), Receiver(site, "one")
    with contextlib.ExitStack() as stack:
        stack.callback(receiver.kill)
        terminal, seat = cab(site, "one", receiver), await site.seat("Novak")
        await seat.send(TakeShift())
        await terminal.shows(link="ok")
        receiver.play(10, *[0] * 20, *range(1, 6), *[6] * 24, *[5] * 3, *[4] * 4, *[3] * 4, *[2] * 4, 1)
        await log_in(seat, terminal, "11", "A", "1")
        terminal.type("ask B")
        assert await grant(seat, "11") == []
        await terminal.shows(permission_to="B", brake="unacknowledged")
        terminal.type("ack")

        [vehicle] = await publisher.gives(
            lambda: [
                each.vehicle
                for each in publisher.entities("vehicle-positions")
                if each.vehicle.position.speed > 5
            ]
        )
        assert static.trip(vehicle.trip)["trip_short_name"] == "11"
        assert static.call(vehicle.trip, vehicle.current_stop_sequence, vehicle.stop_id)["stop_name"] == "B"
        assert 0.01 < (vehicle.position.latitude - 49) * KM_PER_DEGREE < 0.22

        await terminal.shows(90, holds=["B track 1"])
        updates = [each.trip_update for each in publisher.entities("trip-updates")]
        stops = {static.trip(each.trip)["trip_short_name"]: static.joined(each) for each in updates}
        assert now.timestamp() < stops["11"]["A"][1] <= stops["11"]["B"][0]
        assert list(stops["12"]) == ["B", "A"]
        readable = json.loads(publisher.get("/lines/centre/trip-updates.json")[1])
        assert readable["entity"][0]["trip_update"]["trip"]["trip_id"] == vehicle.trip.trip_id

        await seat.send(orders.Stop("11"))
        await publisher.gives(lambda: publisher.metrics()["stops_in_force", "centre"])
        metrics = publisher.metrics()
        assert (metrics["terminals_linked", "centre"], metrics["centre_role", "centre", "active"]) == (1, 1)
        assert metrics["greatest_delay_seconds", "centre"] > 60

    centre.kill()
    await publisher.gives(lambda: publisher.metrics()["centre_up", "centre"] == 0)
    assert ("trains", "centre") not in publisher.metrics()
    assert [publisher.get(f"/lines/{each}/trip-updates.pb")[0] for each in ("centre", "other")] == [503, 404]
    assert asked(publisher.address, path="/metrics", Host="example.org") == 403
