"""The commands, flags, JSON keys and files of the first release. `record.py` made `stored/` with it."""

import json
import shlex
import shutil
from pathlib import Path

import msgspec
import pytest

from centre.service.folder import Folder
from centre.service.serving import serving
from radioblock.commands.listing import USERS
from radioblock.exchange.timetables.opening import load_timetable, own_timetable
from radioblock.line.file import line_path, load_line
from radioblock.radio.credentials import Role, load_credentials
from radioblock.radio.frames import peek
from radioblock.radio.messages import AskPermission, Level, Mode, Report
from radioblock.radio.wire import Address
from sim.campaign.days import Plan
from sim.scenario.events_file import load_events
from terminal.hardware.settings import load_settings
from tests.live.site import LOOPBACK, free_port
from tests.released.record import CAMPAIGN, key_paths

STORED = Path(__file__).with_name("stored")
RELEASED = json.loads((STORED / "commands.json").read_text("utf-8"))


@pytest.fixture(autouse=True)
def stored(tmp_path):
    shutil.copytree(STORED, tmp_path, dirs_exist_ok=True)
    for secret in tmp_path.rglob("*key.toml"):
        secret.chmod(0o600)  # git does not keep that
    return tmp_path


@pytest.mark.parametrize(("command", "flags"), RELEASED["flags"].items(), ids=RELEASED["flags"])
def test_every_command_still_has_its_flags(radioblock, command, flags):
    helped = radioblock(*command.split(), "--help")

    assert helped.status == 0
    assert set(flags) <= set(helped.out.replace(",", " ").split())


def test_the_help_lists_every_command_under_a_user_with_whole_sentences(radioblock):
    listing = radioblock("--help").out

    assert {name for names in USERS.values() for name in names} >= {c.split()[0] for c in RELEASED["flags"]}
    assert all(f"{user}:" in listing for user in USERS)
    assert "Other commands" not in listing
    assert "..." not in listing.partition("\n")[2]


@pytest.mark.parametrize(("command", "keys"), RELEASED["keys"].items(), ids=RELEASED["keys"])
def test_the_stored_files_give_every_json_key_that_they_gave(radioblock, command, keys):
    ran = radioblock(*shlex.split(command), "--json")

    assert ran.status in (0, 1), ran.err
    assert key_paths(ran.json) >= set(keys)


def test_a_campaign_resumes_without_running_its_day_again(radioblock, monkeypatch):
    monkeypatch.setattr(Plan, "run", lambda plan, seed: pytest.fail("the day was run again"))

    assert radioblock(*CAMPAIGN.split(), "--json").json["arrived"] == 1


async def test_the_centre_s_folder_serves_and_its_journal_stays_signed(radioblock, stored):
    settings, port = stored / "centre/centre.toml", free_port()
    settings.write_text(settings.read_text().replace("17198", str(port + 1)))
    before = radioblock("journal", "verify", "centre/journal.db", "--key=cab", "--json").json

    async with serving(Folder(stored / "centre"), Address(LOOPBACK, port), print):
        pass

    after = radioblock("journal", "verify", "centre/journal.db", "--key=cab", "--json").json
    assert (before["signed"], after["signed"], after["entries"]) == (True, True, before["entries"] + 1)


def test_a_terminal_s_frame_is_for_the_same_line_and_says_the_same(stored):
    me = load_credentials(stored / "cab", Role.VEHICLE).me

    frame, body, signature = peek(bytes.fromhex((stored / "frame.hex").read_text()))

    assert me.key.sign(body) == signature
    assert (frame.line, frame.sender) == (me.line, "810-1")
    assert msgspec.msgpack.decode(frame.messages[0][1], type=Report) == Report(
        login=7, level=Level.RB1, mode=Mode.RUNNING, request=AskPermission("Sedlčany")
    )


def test_a_vehicle_s_settings_and_its_recorder_open(radioblock, stored):
    settings = load_settings(stored / "vehicle.toml")

    assert (settings.pins.brake, settings.pins.other_cab, settings.metres_per_pulse) == (17, 16, 0.25)
    assert radioblock("locate", "line.toml", "recorder.jsonl", "--json").json["fixes"] == 5


def test_an_events_file_opens(stored):
    line = load_line(path := line_path("cicenice-volary"))

    events = load_events(
        stored / "events.toml", line, load_timetable(own_timetable(line, path), line, None, [])
    )

    assert (events.delays_s, events.cancelled, len(events.works)) == ({"19003": 25 * 60}, {"19052"}, 2)
