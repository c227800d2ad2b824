import os

import pytest

from dispatching.search.routing import Routing
from intervals import workers
from intervals.study import Disturbance, study
from intervals.what_if import compare
from intervals.workers import Workers
from radioblock.errors import InputError
from radioblock.language import Language, speaking, tr
from tests.intervals.test_what_if import PLAN


@pytest.fixture
def always_spread(monkeypatch):
    monkeypatch.setattr(workers, "WORTH_SPREADING_S", 0.0)


def process_of(task):
    return task, os.getpid()


def refuse(task):
    if task:
        raise InputError(tr("How many days."))


def die(task):
    if task:
        os._exit(1)


def test_short_work_starts_no_process():
    with Workers(8) as spread:
        assert list(spread.map(process_of, range(3))) == [(each, os.getpid()) for each in range(3)]


@pytest.mark.long
def test_long_work_goes_to_other_processes_and_comes_back_in_order(always_spread):
    with Workers(2) as spread:
        tasks, processes = zip(*spread.map(process_of, range(20)), strict=True)

    assert tasks == tuple(range(20)) and os.getpid() not in processes[1:]


@pytest.mark.long
def test_a_worker_refuses_in_the_language_of_the_user(always_spread):
    with speaking(Language.CS), pytest.raises(InputError, match="dn"), Workers(2) as spread:
        list(spread.map(refuse, range(3)))


@pytest.mark.long
def test_a_worker_that_is_killed_gets_a_message(always_spread):
    with pytest.raises(InputError, match="A worker was killed"), Workers(2) as spread:
        list(spread.map(die, range(3)))


@pytest.mark.long
@pytest.mark.parametrize(("routing", "days"), [(Routing.FIRST_COME, 650), (Routing.AUTO, 14)])
def test_a_forecast_does_not_depend_on_the_number_of_workers(always_spread, routing, days):
    one, two = (study(PLAN, Disturbance(600, days, 3, routing), workers=count) for count in (1, 2))

    assert one == two
    assert one.days == days and one.knock_on


@pytest.mark.long
def test_upgrades_rank_alike_on_any_number_of_workers(always_spread):
    def ranking(count):
        gains = compare(PLAN, (), Disturbance(300, 20, 0), lambda share: None, workers=count).gains
        return [(each.upgrades, each.saved_s, each.delay_saved_s, str(each.after.limit)) for each in gains]

    assert ranking(1) == ranking(2) != []


@pytest.mark.parametrize("command", ["forecast", "what-if"])
def test_there_must_be_a_worker(radioblock, command):
    ran = radioblock(command, "cicenice-volary", "--workers=0")

    assert ran.status == 2 and "--workers" in ran.err
