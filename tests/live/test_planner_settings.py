"""A live centre's trains get the planner's vehicles."""

import pytest

from radioblock.errors import InputError
from tests.live.site import until
from tests.live.test_service import running

PLANNER = """format = 1
[[vehicle]]
name = "shark"
length_m = 44
mass_t = 84
power_kw = 780
top_speed_kmh = 120
trains = [2]
"""
DAY = """train,station,arrival,departure,vehicle
1,A,,6:00,shark
1,B,6:05,,
2,B,,7:00,
2,A,7:05,,
3,A,,8:00,
3,B,8:05,,
"""


@pytest.fixture
def planned(site):
    (site.folder / "day.csv").write_text(DAY)
    with (site.folder / "centre.toml").open("a") as settings:
        settings.write('timetable = "day.csv"\nplanner_settings = "planner.toml"\n')
    return site


async def test_a_vehicle_is_named_by_the_timetable_or_lists_its_trains(planned):
    (planned.folder / "planner.toml").write_text(PLANNER)

    async with running(planned) as centre:
        timetable = await until(lambda: centre.daybook.timetable)

    assert [train.vehicle.length_m for train in timetable] == [44, 44, 25]


async def test_a_centre_does_not_start_without_the_settings_that_it_names(planned):
    with pytest.raises(InputError, match=r"planner\.toml: cannot be read"):
        async with running(planned):
            pass
