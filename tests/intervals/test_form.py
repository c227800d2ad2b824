from dispatching.practice import Practice
from dispatching.times.sums import Entry, Intervals
from intervals.form.app import FormApp
from intervals.survey import Case


def form():
    return FormApp(Case("Štětkovice", "Sedlčany", Intervals(Entry(100, 244, 30), Practice())))


def row(app, name):
    lines = (strip.text.replace("▸", "").split() for strip in app.screen._compositor.render_strips())
    return next(words[1:] for words in lines if words[:1] == [name])


async def test_the_form_recalculates_both_variants_as_the_planner_types():
    async with (app := form()).run_test(size=(80, 24)) as pilot:
        await pilot.press(*"144")
        await pilot.pause()
        assert row(app, "IK1") == ["3.578", "4", "0.950", "1", "-3"]

        await pilot.press("f3")
        await pilot.pause()
        assert row(app, "IPV") == ["2.628", "3", "2.628", "3"]


async def test_a_wrong_figure_is_named_and_gives_no_result():
    async with (app := form()).run_test(size=(80, 24)) as pilot:
        await pilot.press(*"[b]")
        await pilot.pause()

        assert row(app, "IK1")[:2] == ["–", "–"]
        assert "Walk, m: '[b]' is not a number." in str(app.screen.query(".working").first().render())
