"""`demo --web`, as a process."""

import socket

import pytest

from tests.browser import chromium, needs_chromium, served, visiting
from tests.live.site import free_port
from tests.live.test_board import asked

SOCKET = {"Connection": "Upgrade", "Upgrade": "websocket", "Sec_WebSocket_Version": "13"}
TAB = "0" * 16


@pytest.fixture(scope="module")
def address():
    with served("demo", "--web", "--lang", "en", "--port", free_port()) as (process, at):
        yield at
        process.terminate()
        assert process.wait(30) == 0


def test_other_hosts_and_origins_are_refused_and_so_are_their_websockets(address):
    assert asked(address) == 200
    assert asked(address, Host="example.org") == 403
    assert asked(address, Origin="http://example.org") == 403
    assert asked(address, path="/static/js/textual.js", Sec_Fetch_Site="cross-site") == 403
    assert asked(address, "POST") == 403
    assert asked(address, path=f"/ws/{TAB}", Origin="http://example.org", **SOCKET) == 403
    assert asked(address, path=f"/ws/{TAB}", Host="example.org", Origin="http://example.org", **SOCKET) == 403
    assert asked(address, path=f"/ws/{TAB}", **SOCKET) == 403
    assert asked(address, path=f"/board/{TAB}") == 404


def test_a_port_that_is_taken_is_named(radioblock):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        ran = radioblock("demo", "--web", "--port", taken.getsockname()[1])

    assert (ran.status, "Cannot listen on 127.0.0.1:" in ran.err) == (2, True)


@needs_chromium
@pytest.mark.long
def test_keys_work_without_a_click_and_the_board_shows_the_same_day(address):
    with chromium() as browser, visiting(browser, address) as page:
        page.locator("#board").wait_for()
        with page.context.expect_page() as opened:
            page.keyboard.press("F2")
        board = opened.value
        board.locator(".marker").first.wait_for()
        board.locator(".graph .forecast").first.wait_for(state="attached")
        assert "STOP" not in board.inner_text("#trains")

        page.bring_to_front()
        page.keyboard.press("F9")
        page.keyboard.press("a")
        board.locator("#trains").get_by_text("STOP").first.wait_for()

        page.keyboard.press("q")
        page.get_by_text("This demo has ended.").wait_for()
        board.get_by_text("NOT LIVE").wait_for()
