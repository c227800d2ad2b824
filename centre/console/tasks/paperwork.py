"""Written orders, main keys, and the day's trains."""

from centre.console.tasks.conversation import Conversation, Task
from centre.desk.instructions import NumberUse
from centre.desk.view import TrainView
from d3_rules import entries, wording
from radioblock.language import tr


async def menu(talk: Conversation) -> None:
    tasks = [
        (tr("Move a crossing of the marked train (PvD3)"), _move_crossing),
        (tr("Add a report for the marked train (PvD3)"), _add_report),
        (tr("Dictate an order that is waiting"), _deliver),
        (tr("Issue main keys to the marked train"), _issue_keys),
        (tr("Take main keys back"), _return_keys),
        (tr("Announce an extra train"), _extra),
        (tr("Cancel a train"), _cancel),
        (tr("Withdraw an order that is waiting"), _withdraw),
        (tr("Change the order of entry at a crossing of the marked train"), _change_turn),
        (tr("Tell routing of assistance, a coupling or a splitting"), _joining),
    ]
    view, train = talk.view, talk.marked
    makes_sense: dict[Task, object] = {
        _move_crossing: train and train.crossings,
        _add_report: train,
        _deliver: view.undelivered,
        _issue_keys: train,
        _return_keys: view.keys,
        _withdraw: view.undelivered,
        _change_turn: train and any(each.in_turn for each in train.crossings),
    }
    senseless = [task for task, does in makes_sense.items() if not does]
    talk.name_marked_train()
    await talk.menu(tr("Orders, keys and the day's trains"), tasks, senseless)


def _still_ahead(talk: Conversation, train: TrainView | None) -> set[str]:
    """The dopravny of its timetable from the end of its permission on. All, if that is not known."""
    if train is None or train.permission.end_place not in train.planned_places:
        return set(talk.line.dopravny)
    return set(train.planned_places[train.planned_places.index(train.permission.end_place) :])


async def _move_crossing(talk: Conversation) -> None:
    train = talk.train()
    planned = [
        (tr("with {train} at {place}", train=each.other(train.number), place=each.place), each)
        for each in train.crossings
    ]
    crossing = await talk.pick(tr("Which crossing of train {train}?", train=train.number), planned)
    other = crossing.other(train.number)
    shared = _still_ahead(talk, train) & _still_ahead(talk, talk.view.train(other))
    roomy = {each.name for each in talk.line.dopravny.values() if len(each.tracks) > 1}
    ends = {*train.planned_places[:1], *train.planned_places[-1:]}
    place = await talk.likely_place(
        tr("Where are trains {train} and {other} to cross?", train=train.number, other=other),
        shared & (roomy | ends) - {crossing.place},
    )
    await talk.send(entries.MoveCrossing(train.number, other, place.name))
    await dictate(talk, talk.view.undelivered[-1][0])


async def _change_turn(talk: Conversation) -> None:
    train = talk.train()
    changes = [
        (
            tr(
                "{train} enters {place} before {other}", train=each.second, place=each.place, other=each.first
            ),
            entries.LetInFirst(each.second, each.first, each.place),
        )
        for each in train.crossings
        if each.in_turn
    ]
    if not changes:
        raise talk.fail(tr("Train {train} has no crossing ahead with an order of entry.", train=train.number))
    await talk.send(await talk.pick(tr("What is the new order of entry?"), changes))


async def _add_report(talk: Conversation) -> None:
    number = talk.train().number
    place = await talk.likely_place(
        tr("Train {train}: in which dopravna?", train=number), _still_ahead(talk, talk.train())
    )
    await talk.send(entries.AddReport(number, place.name))
    await dictate(talk, talk.view.undelivered[-1][0])


async def _waiting_order(talk: Conversation) -> entries.WrittenOrder:
    waiting = [
        (f"PvD3 {order.number}: {wording.order_text(order, train)}", order)
        for order, train in talk.view.undelivered
    ]
    return await talk.pick(tr("Which order?"), waiting)


async def _deliver(talk: Conversation) -> None:
    await dictate(talk, await _waiting_order(talk))


async def _withdraw(talk: Conversation) -> None:
    await talk.send(entries.WithdrawOrder((await _waiting_order(talk)).number))


async def dictate(talk: Conversation, order: entries.WrittenOrder) -> None:
    while train := dict(talk.view.undelivered).get(order):
        talk.name_place(order.place)
        dictation = entries.Dictation(train, entries.Matter.ORDER, order.number)
        await talk.dictate(dictation, wording.written_order(order, train))
        await talk.send(entries.Deliver(train, order.number))


async def _issue_keys(talk: Conversation) -> None:
    number = talk.train().number
    await talk.send(entries.IssueKeys(number, await talk.text(tr("Which set of main keys does it get?"), 20)))


async def _return_keys(talk: Conversation) -> None:
    out = [(f"{each.keys}: {each.train}", each.keys) for each in talk.view.keys]
    await talk.send(entries.ReturnKeys(await talk.pick(tr("Which set is back?"), out)))


async def _extra(talk: Conversation) -> None:
    await talk.send(entries.AddExtra(await talk.train_number(tr("The extra train's number"))))


async def _cancel(talk: Conversation) -> None:
    await talk.send(
        entries.Cancel(await talk.checked_number(tr("The cancelled train's number"), NumberUse.CANCELLED))
    )


async def _joining(talk: Conversation) -> None:
    kinds: list[tuple[str, type[entries.Joining] | None]] = [
        (tr("A train is to assist a failed one, or to couple to another"), entries.ExpectCoupling),
        (tr("A train is to be split off another"), entries.ExpectSplitting),
        (tr("Call one of these off"), None),
    ]
    kind = await talk.option(tr("What is routing to expect?"), kinds)
    question = tr("The train that assists, couples or is split off")
    train = await (talk.checked_number(question, NumberUse.RUNNING) if kind else talk.train_number(question))
    talk.name_train(train)
    if kind is None:
        await talk.send(entries.CallOffJoining(train))
    else:
        await talk.send(
            kind(train, await talk.checked_number(tr("The other train's number"), NumberUse.RUNNING))
        )
