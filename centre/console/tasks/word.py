"""Taking a person's word in two steps: it is written down, and then confirmed by a typed number."""

from centre import orders
from centre.console.tasks.conversation import Conversation
from centre.desk.view import LastPosition
from centre.desk.whereabouts import km_of
from radioblock.language import tr
from radioblock.movement import refusals
from radioblock.units import KMH, duration


def last_report(talk: Conversation, number: str) -> str:
    """The train's last known position, to hold a person's word against."""
    train, seen = talk.view.train(number), talk.view.sightings.get(number)
    if train and train.report and train.report.position:
        seen = LastPosition(train.report.position, train.report.speed_mps or 0, train.age_s or 0)
    if seen is None or seen.position.section not in talk.line.sections:
        return tr("No position of train {train} is known.", train=number)
    return tr(
        "Its terminal put train {train} at km {km:.2f}, at {kmh:.0f} km/h, {age} ago.",
        train=number,
        km=km_of(talk.line, seen.position),
        kmh=seen.speed_mps / KMH,
        age=duration(seen.age_s),
    )


async def of_train(talk: Conversation, number: str, claim: str, consequence: str) -> orders.Word:
    """`claim` is what someone must have said, and `consequence` what the centre will do on that."""
    talk.name_train(number)
    word = await write_down(talk, number, last_report(talk, number), claim)
    await confirm(talk, consequence, tr("Type the train's number."), number)
    return word


async def write_down(talk: Conversation, train: str | None, known: str, claim: str) -> orders.Word:
    asked = tr("Step 1 of 2. {claim} Write who says so, and what was said.", claim=claim)
    await talk.send(orders.TakeWord(train, await talk.text(f"{known}\n\n{asked}".strip(), danger=True)))
    if (word := talk.view.words.get(train or "")) is None:
        raise talk.fail(str(refusals.NeedsAWord()))
    return word


async def confirm(talk: Conversation, consequence: str, what_to_type: str, expected: str) -> None:
    asked = tr("Step 2 of 2. {consequence}", consequence=consequence)
    if (typed := await talk.train_number(f"{asked}\n\n{what_to_type}", danger=True)) != expected:
        raise talk.fail(tr("{typed} is not right, so nothing is changed.", typed=typed))
