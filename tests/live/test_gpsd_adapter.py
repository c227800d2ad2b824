"""The real gpsd-py3, against a stand-in for gpsd that says what each test tells it to."""

import contextlib
import itertools
import json
import socket
import threading
from unittest.mock import ANY

import pytest

from radioblock.wire import Address
from terminal import gnss
from terminal.events import Fix
from terminal.gnss import Gpsd, NoFix

GREETING = ['{"class":"VERSION"}', '{"class":"DEVICES","devices":[]}\n{"class":"WATCH"}']
HANG, HANG_UP = object(), object()
SECONDS = itertools.count()


def poll(without=(), active=1, sky=({},), **changes):
    second = next(SECONDS)
    report = {"mode": 3, "lat": 49.0, "lon": 14.0, "speed": 12.0, "epx": 4.0, "epy": 5.0, "eps": 1.0}
    report |= {"time": f"2026-03-11T08:{second // 60:02}:{second % 60:02}.000Z", **changes}
    return json.dumps(
        {
            "class": "POLL",
            "active": active,
            "sky": sky,
            "tpv": [{k: v for k, v in report.items() if k not in without}],
        }
    )


@pytest.fixture
def readings(monkeypatch):
    """Serves each conversation to one connection, and gives the adapter's first `count` readings."""
    monkeypatch.setattr(gnss, "TIMEOUT_S", 1.0)

    def serve(server, conversations):
        for replies in conversations:
            with contextlib.suppress(OSError), server.accept()[0] as peer, peer.makefile("rw") as stream:
                for reply in replies:
                    if reply is HANG_UP:
                        break
                    if reply is not HANG:
                        print(reply, file=stream, flush=True)
                    stream.readline()

    def read(count, *conversations):
        with socket.create_server(("127.0.0.1", 0)) as server:
            threading.Thread(target=serve, args=(server, conversations), daemon=True).start()
            adapter = Gpsd(Address(*server.getsockname()))
            try:
                return [adapter.read() for _ in range(count)]
            finally:
                adapter.close()

    return read


GOOD = Fix(49.0, 14.0, 5.0, 12.0, ANY)


def test_a_fix_counts_once_and_only_after_an_earlier_one(readings):
    first, second = poll(), poll()

    assert readings(4, [*GREETING, first, second, second, first]) == [
        NoFix.REPEATED,
        GOOD,
        NoFix.REPEATED,
        NoFix.REPEATED,
    ]


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({"without": ["epx", "epy"]}, NoFix.INCOMPLETE),
        ({"without": ["epx", "epy"], "eph": 3.0}, NoFix.INCOMPLETE),
        ({"epx": 0, "epy": 0}, NoFix.INCOMPLETE),
        ({"without": ["lat", "lon"]}, NoFix.INCOMPLETE),
        ({"without": ["lon"]}, NoFix.INCOMPLETE),
        ({"lat": 0, "lon": 0}, NoFix.INCOMPLETE),
        ({"lat": float("nan")}, NoFix.INCOMPLETE),
        ({"without": ["speed"]}, NoFix.INCOMPLETE),
        ({"without": ["time"]}, NoFix.BAD_DATE),
        ({"time": "2006-07-26T08:00:00.000Z"}, NoFix.BAD_DATE),  # 1,024 weeks early
        ({"time": "2099-10-25T08:00:00.000Z"}, NoFix.BAD_DATE),
        ({"status": 8}, NoFix.SEARCHING),  # simulated
        ({"status": 5}, GOOD._replace(guessed=True)),
        ({"mode": 1}, NoFix.SEARCHING),  # NoFixError
        ({"active": 0}, NoFix.SEARCHING),  # UserWarning
        ({"sky": []}, NoFix.SEARCHING),  # IndexError
    ],
)
def test_a_flawed_report_is_no_fix(readings, changes, expected):
    assert readings(3, [*GREETING, poll(), poll(**changes), poll()])[1:] == [expected, GOOD]


def test_eph_counts_where_it_is_the_largest_estimate(readings):
    assert (
        readings(2, [*GREETING, poll(), poll(eph=300.0)])[1].error_m == 300
    )  # the locator trusts up to 25 m


def test_a_speed_under_its_error_is_never_taken_for_standing(readings):
    assert readings(2, [*GREETING, poll(), poll(eps=30.0)])[1].speed_mps == 12


@pytest.mark.parametrize(
    "broken",
    [
        [*GREETING, "{not json"],  # JSONDecodeError
        [*GREETING, '{"class":"ERROR"}'],
        [*GREETING, "x" * 300_000],
        [*GREETING, HANG_UP],  # BrokenPipeError, or an empty reply
        [*GREETING, HANG],
        [HANG],
        ["HTTP/1.1 400 Bad Request"],
    ],
)
def test_a_broken_gpsd_is_no_fix_and_is_dialled_again(readings, broken):
    assert readings(3, broken, [*GREETING, poll(), poll()]) == [NoFix.NO_GPSD, NoFix.REPEATED, GOOD]
