"""Orders, requests and journal entries in plain words."""

from centre import orders
from centre.advice import Advice, AdviceTaken, Expected, Reason, RoutingSet, Setting
from centre.journal import records
from centre.orders import Change, Order
from centre.routing import auto, first_come
from d3_rules import entries
from d3_rules.wording import order_text
from radioblock.language import mark, tr
from radioblock.line.model import Section
from radioblock.movement.permission import Throat, Track
from radioblock.movement.refusals import obstacles_in_words
from radioblock.radio.messages import Alarm, AskLogin, AskPermission, Request

_ORDERS: dict[type, str] = {
    orders.LogIn: mark("login at {order.place} track {order.track}, {order.length_m:g} m"),
    orders.Release: mark("release"),
    orders.TakeBack: mark("taking back the permission"),
    orders.Renumber: mark("goes on as train {order.number}"),
    orders.LogOut: mark("logout"),
    orders.Accept: mark("accepted by {order.station}"),
    orders.Stop: mark("EMERGENCY STOP"),
    orders.LiftStop: mark("STOP lifted"),
    orders.Condemn: mark("emergency release prepared: {order.reason}"),
    orders.EmergencyRelease: mark("EMERGENCY RELEASE"),
    orders.Shunt: mark("consent to shunt"),
    orders.EndShunting: mark("shunting ended on track {order.track}"),
    orders.Secure: mark("the points at {order.work.throat.place} are back to normal"),
    orders.Heed: mark("restriction {order.number} acknowledged"),
    orders.SetConsist: mark("length {order.length_m:g} m, brakes {order.brake_percent} %"),
    orders.Couple: mark("coupled with train {order.other}"),
    orders.Split: mark("train {order.number} is split off, {order.length_m:g} m"),
    orders.Unequip: mark("goes on without its terminal: {order.reason}"),
    orders.WayOut: mark("the side that it stands on is entered"),
    orders.TakeWord: mark("word taken: {order.words}"),
    orders.AccountForLine: mark("the line is accounted for"),
    orders.Restore: mark(
        "THE JOURNAL HAS LOST ENTRIES: every permission is void, and all trains are stopped"
    ),
    orders.Close: mark("{order.resource} closed: {order.reason}"),
    orders.Reopen: mark("{order.resource} reopened"),
    orders.Restrict: mark(
        "{order.kmh:g} km/h from km {order.from_km:.3f} to {order.to_km:.3f}: {order.reason}"
    ),
    orders.LiftRestriction: mark("restriction {order.number} lifted"),
    orders.SecureAbandoned: mark("the points at {order.throat.place} are back to normal"),
}
_ENTRIES: dict[type, str] = {
    entries.IssueKeys: mark("main keys {entry.keys} issued"),
    entries.ReturnKeys: mark("main keys {entry.keys} returned"),
    entries.AddExtra: mark("runs as an extra train"),
    entries.Cancel: mark("cancelled"),
    entries.LetInFirst: mark("enters {entry.place} before train {entry.other}"),
    entries.ExpectCoupling: mark("is to couple to train {entry.other}"),
    entries.ExpectSplitting: mark("is to be split off train {entry.other}"),
    entries.CallOffJoining: mark("its coupling or splitting is called off"),
    entries.Offer: mark("offered to {entry.station}"),
    entries.WithdrawOrder: mark("order PvD3 {entry.number} withdrawn"),
    entries.Deliver: mark("has order PvD3 {entry.number}"),
}
_MATTERS = {
    entries.Matter.PERMISSION: mark("its permission"),
    entries.Matter.RESTRICTION: mark("restriction {number}"),
    entries.Matter.ORDER: mark("order PvD3 {number}"),
}
_REPLIES = {
    entries.Reply.AWAITED: mark("{matter} is not read back yet"),
    entries.Reply.WRONG: mark("{matter} was READ BACK WRONGLY"),
    entries.Reply.RIGHT: mark("{matter} was read back"),
}
_RECORDS: dict[type, str] = {
    records.Started: mark("the centre started on {record.line}"),
    records.RequestDenied: mark("request denied"),
    records.StopConfirmed: mark("STOP confirmed by the terminal"),
    records.AlarmRaised: mark("ALARM {record.number}: {record.alarm.words}"),
    records.LostAgain: mark("{record.alarm.words}, once more"),
    records.AlarmAcknowledged: mark("alarm {record.number} acknowledged"),
    records.CrossingChanged: mark("level crossing {record.crossing}: {record.state.words}"),
    records.ClockJumped: mark("the clock jumped by {record.by_s:+} s"),
    records.CarriedOver: mark("a new day begins"),
    records.Noted: mark("note: {record.text}"),
    records.KeyWithdrawn: mark("the key of {record.name} no longer works"),
    records.CentreKeyChanged: mark("the centre has the new key {record.succession.key:.16}"),
    records.CentreKeyRetired: mark("the centre's key {record.key:.16} is retired"),
    records.EditionIssued: mark("edition {record.number} of the line waits for a safe moment"),
    records.EditionWithdrawn: mark("edition {record.number} of the line is withdrawn"),
    records.EditionTakenUp: mark("edition {record.number} of the line is taken up"),
}
_FAULTS = {
    "malformed": mark("a malformed frame"),
    "unknown-key": mark("an unknown key"),
    "misaddressed": mark("a frame for someone else"),
    "bad-signature": mark("a bad signature"),
    "wrong-line": mark("another line file"),
    "wrong-session": mark("a frame of another session"),
    "stale": mark("a stale frame"),
    "repeated": mark("a repeated frame"),
    "key-twice": mark("a key in use twice"),
    "silent": mark("a silent connection"),
    "crowded-out": mark("one connection too many"),
    "flood": mark("a flood of frames"),
    "retired-key": mark("a caller that knows only a retired key of the centre"),
    "oversized": mark("an oversized frame"),
}
_AUTOMATA = {auto.NAME: mark("auto routing"), first_come.NAME: mark("first-come")}

_ADVICE = {
    Reason.MOVES_CROSSING: mark(
        "cross {advice.train} and {advice.other} at {advice.place}, not {advice.instead_of}"
    ),
    Reason.ENTERS_FIRST: mark("let {advice.train} enter {advice.place} before {advice.other}"),
    Reason.CROSSING: mark("hold {advice.train} at {advice.place} to cross {advice.other}"),
    Reason.OVERTAKING: mark("let {advice.other} go ahead of {advice.train} at {advice.place}"),
    Reason.CONNECTION: mark("hold {advice.train} at {advice.place} for passengers from {advice.other}"),
    Reason.DEADLOCK: mark("hold {advice.train}: the trains could not all get out of each other's way"),
}
SETTINGS = {Setting.OFF: mark("off"), Setting.ADVISE: mark("advises"), Setting.AUTOMATIC: mark("automatic")}


def name_in_words(name: str) -> str:
    """The journal names routing in English. No person can be enrolled under those names."""
    return tr(_AUTOMATA[name]) if name in _AUTOMATA else name


def advice_in_words(advice: Advice) -> str:
    if advice.reason is Reason.CLEAR and advice.order:
        words = order_in_words(advice.order)
    else:
        words = tr(_ADVICE[advice.reason], advice=advice)
    if advice.saves_min:
        return tr("{advice}: saves {minutes} min", advice=words, minutes=advice.saves_min)
    return words


def setting_in_words(change: RoutingSet) -> str:
    scope = change.train or change.place
    return f"{scope} {tr(SETTINGS[change.setting])}" if scope else tr(SETTINGS[change.setting])


def _routing_in_words(record: RoutingSet | Advice | AdviceTaken | Expected) -> str:
    if isinstance(record, AdviceTaken):
        return tr("advice taken: {advice}", advice=advice_in_words(record.advice))
    if isinstance(record, Expected):
        return tr("forecast")
    words = advice_in_words(record) if isinstance(record, Advice) else setting_in_words(record)
    return tr("routing: {what}", what=words)


def order_in_words(order: Order) -> str:
    if isinstance(order, orders.Grant | orders.OnSight):
        place, track = order.entries[-1].place, order.entries[-1].track
        end = str(Track(place, track)) if track else tr("the board of {place}", place=place)
        if isinstance(order, orders.OnSight):
            return tr("ON SIGHT to {end}: {reason}", end=end, reason=order.reason)
        return tr("permission to {end}", end=end)
    if isinstance(order, orders.Distrust | orders.ClearDoubt | orders.Locate):
        return _of_doubt_in_words(order)
    if isinstance(order, orders.EmergencyRelease) and order.drivers_word:
        return tr("EMERGENCY RELEASE on this word: {order.drivers_word}", order=order)
    if isinstance(order, orders.SettleTakeBack):
        return (
            tr("stands short: permission taken back") if order.stands_short else tr("too late to take back")
        )
    return tr(_ORDERS[type(order)], order=order)


def _of_doubt_in_words(order: orders.Distrust | orders.ClearDoubt | orders.Locate) -> str:
    if isinstance(order, orders.Distrust):
        return tr("IN DOUBT: {cause}", cause=order.cause.words)
    if isinstance(order, orders.Locate):
        return tr("placed on {resource}", resource=order.stands_on)
    if order.word is None:
        return tr("doubt {number} cleared by a proven position", number=order.number)
    return tr("doubt {number} cleared on the word taken", number=order.number)


def doubt_in_words(doubt: orders.Doubt) -> str:
    """What is in doubt. Points are named only where nothing else is."""
    if doubt.resources is None:
        return tr("the whole line")
    named = [each for each in doubt.resources if not isinstance(each, Throat)] or doubt.resources
    return ", ".join(dict.fromkeys(map(str, named)))


def doubt_with_its_cause(doubt: orders.Doubt) -> str:
    if doubt.cause is orders.Cause.FORGOTTEN:
        return f"{doubt.train or doubt_in_words(doubt)} {doubt.cause.words}"
    return f"{doubt.train} {doubt.cause.words}: {doubt_in_words(doubt)}".strip()


def alarm_in_words(raised: records.AlarmRaised) -> str:
    return f"{raised.train}: {raised.alarm.words}" if raised.train else raised.alarm.words


def _change_in_words(change: Change) -> str:
    order, parts = change.order, [order_in_words(change.order)]
    if isinstance(order, orders.Distrust) and change.doubts:
        doubt = change.doubts[-1]
        parts.append(tr("doubt {number}: {where}", number=doubt.number, where=doubt_in_words(doubt)))
    if isinstance(order, orders.Locate) and order.onward and change.permission:
        parts.append(tr("on sight to {end}", end=change.permission.end_in_words()))
    if stopped := [held.train for held in change.others if held.stop == held.serial]:
        parts.append(tr("STOP to {trains}", trains=", ".join(stopped)))
    return "; ".join(parts)


def request_in_words(request: Request) -> str:
    if isinstance(request, AskLogin):
        return tr("asks to log in at {place}", place=request.place)
    if isinstance(request, AskPermission):
        return tr("asks to run to {place}", place=request.to)
    return tr("asks to shunt")


def dictation_in_words(dictation: entries.Dictation) -> str:
    return tr(_REPLIES[dictation.reply], matter=tr(_MATTERS[dictation.matter], number=dictation.number))


def entry_in_words(entry: entries.Written) -> str:
    if isinstance(entry, entries.Dictation):
        return dictation_in_words(entry)
    if isinstance(entry, entries.WrittenOrder):
        return f"PvD3 {entry.number}: {order_text(entry, entry.trains[0])}"
    return tr(_ENTRIES[type(entry)], entry=entry)


def _of_the_radio_in_words(record: records.Regained | records.Rejected) -> str:
    if isinstance(record, records.Regained):
        return tr("the link is back") if record.alarm is Alarm.LINK_LOST else tr("the position is back")
    why = tr(_FAULTS[record.fault]) if record.fault in _FAULTS else record.fault
    words = tr("rejected {count}×: {why}", count=record.count, why=why)
    return f"{words} ({record.sender})" if record.sender else words


def train_of(record: records.Record) -> str:
    return getattr(getattr(record, "order", None) or getattr(record, "entry", record), "train", "") or ""


def record_in_words(record: records.Record) -> str:
    match record:
        case Change(orders.Release(), permission) if permission and permission.direction:
            rear = permission.route[0]
            if isinstance(rear, Track):
                return tr("release: arrived at {track}", track=rear)
            assert isinstance(rear, Section)
            return tr("release: has left {place}", place=rear.end(permission.direction.opposite))
        case Change():
            return _change_in_words(record)
        case RoutingSet() | Advice() | AdviceTaken() | Expected():
            return _routing_in_words(record)
        case records.Booked(entry):
            return entry_in_words(entry)
        case records.KeyListed(key):
            return tr("key {key.public_key:.16} of {key.name}: {state}", key=key, state=key_in_words(key))
        case records.Refused(order, obstacles):
            return tr(
                "REFUSED {order}. {why}", order=order_in_words(order), why=obstacles_in_words(obstacles)
            )
        case records.Regained() | records.Rejected():
            return _of_the_radio_in_words(record)
        case records.Requested(_, request):
            return request_in_words(request)
        case records.ShiftTaken(dispatcher, None):
            return tr("{name} takes command", name=name_in_words(dispatcher))
        case records.ShiftTaken(dispatcher, str(previous)):
            return tr(
                "{name} takes over the shift from {previous}",
                name=name_in_words(dispatcher),
                previous=name_in_words(previous),
            )
    return tr(_RECORDS[type(record)], record=record)


def key_in_words(key: records.Listed) -> str:
    if key.revoked:
        return tr("replaced") if key.renewed else tr("revoked")
    if key.next_key:
        return tr("new key not used yet")
    return tr("renewal asked") if key.renewal_asked else tr("in force")
