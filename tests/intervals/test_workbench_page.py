"""The workbench in a real Chromium, served by the command."""

import contextlib
import os
from pathlib import Path

import pytest

from tests.browser import chromium, needs_chromium, overlapping_labels, served, visiting
from tests.intervals.workbench import DAY, write_files

pytestmark = [needs_chromium, pytest.mark.long]
FINDINGS = "[data-tab=findings] .count"
SCRIPT = "<script>window.ran=1</script>"


@pytest.fixture(scope="module")
def browser():
    with chromium() as each:
        yield each


@pytest.fixture
def workbench(browser, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_files(tmp_path)

    @contextlib.contextmanager
    def workbench(*arguments, **options):
        environment = os.environ | {"XDG_STATE_HOME": str(tmp_path / "state")}
        arguments = arguments or ("line.toml", "--timetable=day.csv")
        with (
            served("plan", *arguments, "--port=0", "--no-browser", env=environment) as (_, address),
            visiting(browser, address, **options) as page,
        ):
            page.wait_for_selector(".graph .level", state="attached")
            yield page

    return workbench


def sees(page, selector, text):
    from playwright.sync_api import expect

    expect(page.locator(selector).first).to_contain_text(text, timeout=60_000)


def drag(page, element, minutes):
    ticks = [page.locator(".time", has_text=each).bounding_box()["x"] for each in ("08:00", "09:00")]
    box = element.bounding_box()
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x + minutes * (ticks[1] - ticks[0]) / 60, y, steps=3)
    page.mouse.up()


def press(page, name):
    page.get_by_role("button", name=name, exact=True).last.click()


def test_a_train_is_dragged_into_a_conflict_mended_undone_and_saved(workbench, radioblock):
    def checked():
        press(page, "Save")
        sees(page, ".messages", "written")
        press(page, "Close")
        return radioblock("timetable", "check", "day.csv", "--line=line.toml", "--json").json["findings"]

    with workbench() as page:
        drag(page, page.locator('text.number[data-id="2"]'), -15)
        sees(page, ".findings li", "Crossing on the open line")
        page.click(".findings li button")
        sees(page, ".explanation", "secure the vehicle")

        press(page, "Mend")
        press(page, "Mend")
        sees(page, FINDINGS, "0")
        assert checked() == []

        page.keyboard.press("Control+z")
        sees(page, FINDINGS, "1")
        assert [(each["kind"], each["planned_min"]) for each in checked()] == [("open-line-crossing", -5)]


def test_one_stop_is_dragged(workbench):
    with workbench() as page:
        page.click('text.number[data-id="1"]')
        drag(page, page.locator(".handle", has_text="B, departure"), 5)
        sees(page, "header", "not saved")

        assert [each.input_value() for each in page.locator(".train-panel input").all()] == [
            "08:00",
            "08:10",
            "08:16",
            "08:25",
            "08:26",
            "08:35",
        ]


def test_it_works_by_keyboard_alone_and_survives_a_killed_server(workbench):
    with workbench() as page:
        for key in (".", ".", "Shift+ArrowLeft", "Shift+ArrowLeft"):
            page.keyboard.press(key)
        sees(page, FINDINGS, "1")
        page.keyboard.press("f")
        sees(page, ".explanation", "Needs 1 min, has 0 min")

    with workbench() as page:
        sees(page, ".messages", "brought back")
        sees(page, FINDINGS, "1")
    assert Path("day.csv").read_text() == DAY


def test_a_name_stays_text_wherever_it_is_shown(workbench, tmp_path):
    write_files(tmp_path, SCRIPT)
    with workbench() as page:
        page.click("[data-tab=line]")
        sees(page, ".track-plan", SCRIPT)
        page.click('text.number[data-id="1"]')
        sees(page, ".train-panel", SCRIPT)
        sees(page, ".graph", "<script>")
        sees(page, ".map", SCRIPT)

        assert page.evaluate("[window.ran, document.querySelectorAll('script').length]") == [None, 1]


def test_a_dropped_file_is_opened_and_asks_for_its_date_if_it_has_many_days(workbench):
    table = "train,station,arrival,departure,days\n7,A,,8:00,X\n7,B,8:10,,\n8,A,,8:00,6\n8,B,8:10,,\n"
    drop = """(text) => {
      const dataTransfer = new DataTransfer();
      dataTransfer.items.add(new File([text], "week.csv"));
      document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));
    }"""
    with workbench() as page:
        page.evaluate(drop, table)
        page.fill("input[name=date]", "2026-03-14")
        page.keyboard.press("Enter")

        page.wait_for_selector('text.number[data-id="8"]')
        assert page.locator(".graph .train").count() == 1


def test_an_hourly_timetable_is_made_added_to_and_printed(workbench):
    with workbench("line.toml") as page:
        press(page, "Make a timetable")
        page.keyboard.press("Enter")
        sees(page, ".figures", "Trains: 32")
        press(page, "Keep to compare")
        press(page, "Add a train")
        press(page, "Find a path")
        sees(page, ".outcome", "8000 leaves at")
        page.get_by_role("button", name="Take").first.click()
        sees(page, ".outcome tbody tr:nth-child(2)", "✓")
        page.keyboard.press("Escape")
        sees(page, ".figures", "Trains: 33")
        sees(page, ".legend", "Trains: 32")

        press(page, "Print and export")
        with page.expect_download() as download:
            press(page, "Public timetable, PDF")
        assert Path(download.value.path()).read_bytes().startswith(b"%PDF")


@pytest.mark.parametrize("line", ["olbramovice-sedlcany", "domazlice-tachov", "rakovnik-becov-nad-teplou"])
def test_no_label_covers_another_and_nothing_sticks_out(workbench, line):
    with workbench(line, "--lang=cs", color_scheme="dark") as page:
        for key in "0dv":
            page.keyboard.press(key)
        page.wait_for_selector(".band")

        assert overlapping_labels(page) == []
        assert page.evaluate("[document.documentElement.lang, document.documentElement.scrollWidth]") == [
            "cs",
            1280,
        ]
        sees(page, "[data-tab=findings]", "Nálezy")
