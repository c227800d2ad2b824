"""Setting routing, and taking its advice."""

from centre.advice import Advice, AdviceTaken, RoutingSet, Setting
from centre.console.tasks.conversation import Conversation
from centre.console.tasks.permissions import give
from centre.console.tasks.questions import keyed, listing
from centre.desk.wording import advice_in_words, setting_in_words
from radioblock.language import tr


async def choose_setting(talk: Conversation) -> None:
    scopes = [
        (tr("The whole line"), "line"),
        (tr("One dopravna"), "place"),
        (tr("The marked train"), "train"),
    ]
    talk.name_marked_train()
    sensible = ["line", "place", "train"] if talk.marked else ["line", "place"]
    scope = await talk.choose(tr("Routing for what?"), listing(keyed(scopes), sensible))
    talk.name_train(None)
    train = talk.train().number if scope == "train" else None
    place = (await talk.place(tr("In which dopravna?"))).name if scope == "place" else None
    settings = [
        (tr("Off"), Setting.OFF),
        (tr("Advise: it proposes, and you decide"), Setting.ADVISE),
        (tr("Automatic: it grants to trains with a terminal"), Setting.AUTOMATIC),
    ]
    change = RoutingSet(await talk.option(tr("How is it to work?"), settings, at=None), train, place)
    await talk.send(change, tr("routing: {what}", what=setting_in_words(change)) + ".")


async def take_advice(talk: Conversation, advice: Advice) -> None:
    await talk.send(AdviceTaken(advice), advice_in_words(advice) + ".")
    if advice.order:
        await give(talk, advice.train, advice.order)
