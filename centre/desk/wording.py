"""Orders, requests and journal entries in plain words."""

from centre import orders, records
from centre.orders import Change, Order
from radioblock.language import mark, tr
from radioblock.line.model import Section
from radioblock.messages import AskLogin, AskPermission, AskRenumber, Request
from radioblock.permission import Track
from radioblock.refusals import obstacles_in_words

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
}
_RECORDS: dict[type, str] = {
    records.Started: mark("the centre started on {record.line}"),
    records.RequestDenied: mark("request denied"),
    records.StopConfirmed: mark("STOP confirmed by the terminal"),
    records.AlarmRaised: mark("ALARM {record.number}: {record.alarm.words}"),
    records.AlarmAcknowledged: mark("alarm {record.number} acknowledged"),
    records.Rejected: mark("rejected {record.count}×: {record.fault} {record.sender}"),
    records.Noted: mark("note: {record.text}"),
    records.KeyWithdrawn: mark("the key of {record.name} no longer works"),
}


def order_in_words(order: Order) -> str:
    if isinstance(order, orders.Grant):
        place, track = order.entries[-1].place, order.entries[-1].track
        end = str(Track(place, track)) if track else tr("the board of {place}", place=place)
        return tr("permission to {end}", end=end)
    if isinstance(order, orders.SettleTakeBack):
        return (
            tr("stands short: permission taken back") if order.stands_short else tr("too late to take back")
        )
    return tr(_ORDERS[type(order)], order=order)


def request_in_words(request: Request) -> str:
    if isinstance(request, AskLogin):
        return tr("asks to log in at {place}", place=request.place)
    if isinstance(request, AskPermission):
        return tr("asks to run to {place}", place=request.to)
    if isinstance(request, AskRenumber):
        return tr("asks to go on as train {train}", train=request.train)
    return tr("asks to log out")


def train_of(record: records.Record) -> str:
    return (
        record.order.train if isinstance(record, Change | records.Refused) else getattr(record, "train", "")
    )


def record_in_words(record: records.Record) -> str:
    match record:
        case Change(orders.Release(), permission) if permission and permission.direction:
            rear = permission.route[0]
            if isinstance(rear, Track):
                return tr("release: arrived at {track}", track=rear)
            assert isinstance(rear, Section)
            return tr("release: has left {place}", place=rear.end(permission.direction.opposite))
        case Change(order):
            return order_in_words(order)
        case records.Refused(order, obstacles):
            return tr(
                "REFUSED {order}. {why}", order=order_in_words(order), why=obstacles_in_words(obstacles)
            )
        case records.Requested(_, request):
            return request_in_words(request)
        case records.ShiftTaken(dispatcher, None):
            return tr("{name} takes command", name=dispatcher)
        case records.ShiftTaken(dispatcher, previous):
            return tr("{name} takes over the shift from {previous}", name=dispatcher, previous=previous)
    return tr(_RECORDS[type(record)], record=record)
