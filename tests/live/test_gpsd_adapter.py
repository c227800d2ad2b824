"""The real gpsd-py3, against a stand-in for gpsd that says what each test tells it to."""

import contextlib
import datetime
import json
import socket
import threading
from unittest.mock import ANY

import pytest

from radioblock.radio.wire import Address
from terminal.events import Fix
from terminal.positioning.receiver import follow, gpsd
from terminal.positioning.receiver.readings import NoFix

DEVICES = '{"class":"DEVICES","devices":[{"path":"/dev/gps0"}]}'
GREETING = ['{"class":"VERSION"}', DEVICES + '\n{"class":"WATCH"}']
HANG = object()
NOW = datetime.datetime.now(datetime.UTC).replace(microsecond=0)
GOOD = Fix(49.0, 14.0, 5.0, 12.0, ANY, False, ANY)


def report(second, without=(), **changes):
    time = (NOW + datetime.timedelta(seconds=second)).isoformat()
    said = {
        "class": "TPV",
        "mode": 3,
        "time": time,
        "lat": 49.0,
        "lon": 14.0,
        "speed": 12.0,
        "epx": 4.0,
        "epy": 5.0,
    }
    return json.dumps({key: value for key, value in (said | changes).items() if key not in without})


@pytest.fixture
def outcomes(monkeypatch):
    """Each conversation is the replies to gpsd-py3, and what is then sent to the watcher of the device."""
    monkeypatch.setattr(gpsd, "TIMEOUT_S", 2.0)

    def serve(server, conversations):
        for replies, watched in conversations:
            with contextlib.suppress(OSError), contextlib.ExitStack() as opened:
                stream = opened.enter_context(opened.enter_context(server.accept()[0]).makefile("rw"))
                for reply in replies:
                    if reply is not HANG:
                        print(reply, file=stream, flush=True)
                    if reply is not GREETING[1]:
                        stream.readline()
                if watched is not None:
                    opened.enter_context(server.accept()[0]).sendall(
                        "".join(f"{each}\n" for each in watched).encode()
                    )
                    for _ in stream:
                        print(DEVICES, file=stream, flush=True)

    def read(count, *conversations, device=None):
        with socket.create_server(("127.0.0.1", 0)) as server:
            threading.Thread(target=serve, args=(server, conversations), daemon=True).start()
            with contextlib.closing(
                follow(Address(*server.getsockname()), device, threading.Event())
            ) as heard:
                return [next(heard) for _ in range(count)]

    return read


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({"without": ["epx", "epy"], "eph": 7.0}, GOOD._replace(error_m=7.0)),
        ({"eph": 300.0}, GOOD._replace(error_m=300.0)),
        ({"eph": 28.0, "status": 3}, GOOD._replace(error_m=7.0)),
        ({"eps": 30.0}, GOOD),
        ({"status": 5}, GOOD._replace(guessed=True)),
        ({"without": ["lon"]}, NoFix.SEARCHING),
        ({"lat": 0, "lon": 0}, NoFix.SEARCHING),
        ({"lat": float("nan")}, NoFix.SEARCHING),
        ({"without": ["speed"]}, NoFix.NO_SPEED),
        ({"time": (NOW - datetime.timedelta(weeks=1024)).isoformat()}, NoFix.BAD_DATE),
        ({"status": 8}, NoFix.SEARCHING),
        ({"mode": 1}, NoFix.SEARCHING),
    ],
)
def test_a_report_gives_what_it_says_and_a_flawed_one_no_fix(outcomes, changes, expected):
    said = [report(0), report(1, **changes), report(2), report(3)]

    assert outcomes(3, (GREETING, said)) == [GOOD, expected, GOOD]


def test_a_moment_counts_once_and_what_cannot_be_read_is_passed_over(outcomes):
    said = [report(0), report(0), "{not json", "[" * 9, "{}", "b562", report(1, time=7), report(1), report(2)]

    first, second, *_ = outcomes(2, (GREETING, said))

    assert second.time_s - first.time_s == 1


@pytest.mark.parametrize(
    "broken",
    [
        (["HTTP/1.1 400 Bad Request"], None),
        ([HANG], None),
        ([GREETING[0], '{"class":"ERROR"}'], None),
        (GREETING, ["x" * 300_000]),
    ],
    ids=["no gpsd", "hangs", "error", "endless line"],
)
def test_a_broken_gpsd_is_no_fix_and_is_dialled_again(outcomes, broken):
    assert outcomes(2, broken, (GREETING, [report(0), report(1)])) == [NoFix.NO_GPSD, GOOD]


def test_a_receiver_that_gpsd_does_not_have_is_named(outcomes):
    assert outcomes(1, ([*GREETING, HANG], None), device="/dev/other") == [NoFix.NO_DEVICE]
