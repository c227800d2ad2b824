from msgspec.structs import replace

from centre.service.folder import Folder
from centre.service.serving import serving
from radioblock.line.build import build_line
from radioblock.radio.credentials import Role
from tests.live.site import LINE, Site, until
from tests.sketches import lights


async def test_a_controller_tells_a_running_centre_of_its_state(tmp_path):
    site = Site(tmp_path, build_line(replace(LINE.spec, level_crossings=(lights(0.11),))))
    try:
        async with serving(Folder(site.folder), site.address, print):
            seat = await site.seat("Novák")
            site.enrol("P1", Role.CROSSING)

            async def console_shows(state):
                await until(lambda: seat.view().level_crossings == {"P1": state})

            await console_shows("silent")
            controller = site.radioblock("controller", tmp_path / "P1")
            await console_shows("faulty")
            controller.type("trains 0 0 0")
            await console_shows("ready")
            controller.type("trains 1 0 0")
            await controller.shows(state="warning", warns=True, link=True)
            controller.type("lamps failed")
            controller.type("trains 0 0 0")
            await console_shows("faulty")
            controller.type("lamps proved")
            await console_shows("ready")
            controller.kill()
            await console_shows("silent")
    finally:
        await site.close()
