"""`board`, on a centre that runs as a process or in this one."""

import asyncio
import contextlib
import datetime
import http.client
import json
import re
import socket
import subprocess
import sys
from urllib.parse import urlsplit

import pytest
from msgspec.structs import replace

from centre import orders
from centre.board.board import Board
from centre.board.following import following
from centre.board.routes import board_site, state_of
from centre.service.folder import Folder
from centre.service.serving import serving
from radioblock.line.model import Section
from radioblock.radio.wire import Address
from radioblock.web.serving import address_of, in_the_background, listening, port_of
from tests.browser import chromium, needs_chromium, overlapping_labels, served, visiting
from tests.centre.office import LocalSeat
from tests.centre.test_board import fed
from tests.live.site import LOOPBACK, Site, command, free_port, until
from tests.sketches import dopravna, grant, line_of, log_in, train


def asked(address, method="GET", path="/", **headers):
    with contextlib.closing(http.client.HTTPConnection(urlsplit(address).netloc, timeout=30)) as connection:
        connection.request(
            method, path, headers={name.replace("_", "-"): each for name, each in headers.items()}
        )
        return connection.getresponse().status


@contextlib.contextmanager
def page_of(board):
    listener = listening(0, 0)
    with in_the_background(board_site(board, port_of(listener)), listener):
        yield address_of(listener)


def set_board_port(site, port):
    settings = site.folder / "centre.toml"
    settings.write_text(f"board_port = {port}\n{settings.read_text()}")


def test_the_page_answers_only_its_own_gets():
    with page_of(Board()) as address:
        assert asked(address, path="/state") == 200
        assert asked(address, path="/state", Host="example.org") == 403
        assert asked(address, path="/state", Origin="http://example.org") == 403
        assert asked(address, "POST", "/state") == 403
        assert asked(address, "POST", "/state", Origin=address.rstrip("/")) == 405


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["nowhere"], "nowhere: is not a centre's folder"),
        (["127.0.0.1:port"], "is not an address"),
        (["127.0.0.1:1", "--port", "0", "--tiles", "tiles"], "--tiles: Give an address"),
    ],
)
def test_bad_arguments_are_named(radioblock, arguments, cause):
    ran = radioblock("board", *arguments, "--no-browser")

    assert (ran.status, cause in ran.err) == (2, True)


async def test_a_late_board_gets_the_whole_state_and_the_events_stay_as_they_were(site):
    set_board_port(site, port := free_port())
    folder, board = Folder(site.folder), Board()
    async with serving(folder, site.address, pytest.fail) as centre:
        centre.order("", log_in("1", "A1"), 0)
        events, hang_up = await asyncio.open_connection(LOOPBACK, folder.settings.events_port)
        async with following(board, lambda: Address(LOOPBACK, port)):
            await until(lambda: board.known.present)
        assert [each["where"] for each in state_of(board)["trains"]] == ["A 1"]

        centre.order("", orders.Stop("1"), 0)
        assert json.loads(await events.readline())["record"]["order"]["type"] == "Stop"
        hang_up.close()

        feed, talker = await asyncio.open_connection(*folder.board_address())
        talker.write(b"x")
        with contextlib.suppress(ConnectionResetError):
            await asyncio.wait_for(feed.read(), 30)
        assert feed.at_eof() or feed.exception()
        talker.close()
    assert folder.board_address() is None


@pytest.mark.long
async def test_the_centre_s_forecast_reaches_the_departures(tmp_path, monkeypatch):
    command("centre", "init", tmp_path / "office", "--line", "olbramovice-sedlcany", "--port", free_port())
    morning = datetime.datetime.now().astimezone().replace(hour=5, minute=0)
    monkeypatch.setattr("centre.service.serving.wall_clock", lambda: morning)
    folder, board = Folder(tmp_path / "office"), Board()
    async with serving(folder, folder.local_address, pytest.fail), following(board, folder.board_address):
        await until(lambda: any(run.forecast for run in board.known.runs.runs) and board.known.present, 60)

    first = state_of(board, "Olbramovice")["departures"][0]
    assert (first["destination"], first["expected_s"]) == ("Sedlčany", first["planned_s"])


async def test_a_board_on_the_port_of_the_events_says_so(site):
    folder, board = Folder(site.folder), Board()
    async with (
        serving(folder, site.address, pytest.fail) as centre,
        following(board, lambda: Address(LOOPBACK, folder.settings.events_port)),
    ):
        await until(lambda: centre.order("", orders.Stop("1"), 0) and board.trouble)
        assert "board_port" in state_of(board)["trouble"]


async def test_a_centre_starts_though_the_port_for_boards_is_taken(site):
    with socket.create_server((LOOPBACK, 0)) as taken:
        set_board_port(site, port_of(taken))
        warnings = []
        async with serving(Folder(site.folder), site.address, warnings.append) as centre:
            assert centre.order("", log_in("1", "A1"), 0) == []

    assert [each.partition(" on ")[0] for each in warnings] == ["The boards are not served: Cannot listen"]


@contextlib.contextmanager
def centre_process(folder):
    with subprocess.Popen([sys.executable, "-m", "radioblock", "centre", "serve", folder]) as process:
        try:
            yield
        finally:
            process.kill()


@needs_chromium
@pytest.mark.long
def test_the_page_shows_its_age_while_the_centre_or_its_own_server_is_dead_and_recovers(tmp_path):
    site, keyless = Site(tmp_path), tmp_path / "keyless"

    async def log_a_train_in():
        async with serving(Folder(site.folder), site.address, pytest.fail) as centre:
            centre.order("", log_in("19101", "A1"), 0)

    asyncio.run(log_a_train_in())
    keyless.mkdir()
    for name in ("centre.toml", "board-address"):
        (keyless / name).symlink_to(site.folder / name)
    arguments = ("board", keyless, "--no-browser", "--port", free_port())
    with served(*arguments) as (server, address), chromium() as browser, visiting(browser, address) as page:
        page.get_by_text("Waiting for the centre.").wait_for()
        with centre_process(site.folder):
            page.locator("#live").wait_for()
            assert "19101" in page.inner_text("#trains")
            assert page.locator(".silence").is_hidden()

        page.get_by_text(re.compile(r"This picture is ([4-9]|\d\d) s old")).wait_for()
        assert "NOT LIVE" in page.inner_text(".silence")
        assert page.locator("#live").is_hidden()
        assert page.evaluate("getComputedStyle(document.querySelector('.picture')).filter") == "grayscale(1)"

        with centre_process(site.folder):
            page.locator("#live").wait_for()
            server.kill()
            page.get_by_text("The board's server does not answer.").wait_for()
            with served(*arguments):
                page.locator("#live").wait_for()
                assert page.locator(".silence").is_hidden()


@needs_chromium
@pytest.mark.long
def test_the_map_has_interval_permission_and_doubt_and_names_stay_text():
    #  A ══ 1 ▶ ══ B ══ in doubt ══ <script>
    line = line_of(dopravna("A", 0), dopravna("B", 3), replace(dopravna("C", 6), name="<script>"))
    timetable = (train(line, "1", "A 8:00", "B 8:05 8:06", "<script> 8:11"),)
    seat = LocalSeat(line, timetable=timetable).do(log_in("1", "A1", vehicle="810"), grant("1", "B1"))
    seat.report("1", Section("A", "B"), 1500)
    seat.do(orders.Distrust(None, orders.Cause.OBSTRUCTION, (Section("B", "<script>"),)))
    (feed, wire), board = fed(seat), Board(lambda: 0)
    feed.tell(0)
    for message in wire.read():
        board.hear(message)

    with page_of(board) as address, chromium() as browser, visiting(browser, address) as page:
        page.locator(".marker").wait_for()

        def heights(selector):
            """From the top of the map down, which is from the north."""
            boxes = "[...document.querySelectorAll(each)].map((path) => path.getBBox())"
            spans = page.evaluate(f"(each) => {boxes}.map((box) => [box.y, box.y + box.height])", selector)
            return min(top for top, _ in spans), max(bottom for _, bottom in spans)

        a, b, end = (sum(heights(f"circle[data-place='{name}']")) / 2 for name in line.places)
        assert heights(".interval") == pytest.approx(((a + b) / 2,) * 2, abs=2)
        assert heights(".permission") == pytest.approx((b, a), abs=12)
        assert heights(".stretch.doubt") == pytest.approx((end, b), abs=25)
        assert "<script>" in page.locator(".map text").all_text_contents()
        assert "<script>" in page.inner_text("#departures td:nth-child(4)")
        assert page.locator("body script").count() == 0
        assert overlapping_labels(page) == []

        page.click(".map text[data-place='B']")
        page.locator("#departures").get_by_text("08:06").wait_for()
        page.press("#departures select", "ArrowDown")
        page.get_by_text("No more trains leave from here.").wait_for()
        assert page.url.endswith("#stop=%3Cscript%3E")
