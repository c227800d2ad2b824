"""Dictating again what a driver has not read back rightly."""

from centre.console.tasks import paperwork, permissions
from centre.console.tasks.conversation import Conversation
from centre.desk.wording import dictation_in_words
from d3_rules import wording
from d3_rules.entries import Dictation, Matter
from radioblock.language import tr


async def repeat(talk: Conversation) -> None:
    awaited = talk.view.dictations
    if not awaited:
        raise talk.fail(tr("Everything has been read back."))
    labelled = [(f"{each.train}: {dictation_in_words(each)}", each) for each in awaited]
    dictation = awaited[0] if len(awaited) == 1 else await talk.pick(tr("Which words?"), labelled)
    if dictation.matter is Matter.PERMISSION:
        await permissions.dictate(talk, dictation.train, dictation.number)
    elif dictation.matter is Matter.RESTRICTION:
        limit = next((each for each in talk.view.restrictions if each.number == dictation.number), None)
        if limit:
            await permissions.read_out(talk, dictation.train, limit)
    else:
        await _repeat_order(talk, dictation)


async def _repeat_order(talk: Conversation, dictation: Dictation) -> None:
    """An order lapses with its day, and the driver who misheard it must then be told so."""
    order = next((each for each, _ in talk.view.undelivered if each.number == dictation.number), None)
    if order:
        await paperwork.dictate(talk, order)
    else:
        await talk.dictate(dictation, wording.lapsed_order(dictation.number, dictation.train))
