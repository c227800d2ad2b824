"""Two ends wired together in memory, with the test as the air between them."""

import random

import msgspec
import pytest

from radioblock.radio.frames import Fault, peek
from radioblock.radio.keys import CENTRE, PrivateKey
from radioblock.radio.link import Identity, Link, Timing

TIMING = Timing(heartbeat_s=10, retry_s=2, max_age_s=30)
KEYS = {name: PrivateKey(bytes([number]) * 32) for number, name in enumerate((CENTRE, "cab", "other"))}


class Word(msgspec.Struct, frozen=True):
    text: str


def end(name, peer, epoch=b"first", line=b"line", key=None):
    me = Identity(name, KEYS[key or name], name.encode() + epoch, line)
    return Link(me, peer, KEYS[peer].public, msgspec.msgpack.Decoder(Word), TIMING)


def connect(cab, centre, now_s=0.0, skew_s=0.0):
    greeting = centre.receive(peek(cab.poll(now_s + skew_s)), now_s).greeting
    assert cab.receive(peek(greeting), now_s + skew_s).connected
    assert centre.receive(peek(cab.poll(now_s + skew_s)), now_s).connected
    cab.receive(peek(centre.poll(now_s)), now_s + skew_s)
    return cab, centre


@pytest.fixture
def ends():
    return connect(end("cab", CENTRE), end(CENTRE, "cab"))


def say(link, text, now_s):
    assert link.send(Word(text))
    return link.poll(now_s)


def assert_changes_nothing(link, frame, now_s, fault):
    def state():
        return {name: repr(value) for name, value in vars(link).items() if name != "_sequence"}

    before = state()
    received = link.receive(peek(frame), now_s)
    assert (received.fault, received.messages, received.connected) == (fault, (), False)
    assert state() == before


def test_the_clocks_need_not_agree():
    cab, centre = connect(end("cab", CENTRE), end(CENTRE, "cab"), now_s=5, skew_s=1e6)

    assert centre.receive(peek(say(cab, "hello", 1e6 + 6)), 6).messages == (Word("hello"),)


def test_a_forged_frame_changes_nothing(ends):
    cab, centre = ends
    cab.key = KEYS["other"]

    assert_changes_nothing(centre, say(cab, "release", 1), 1, Fault.BAD_SIGNATURE)


def test_no_altered_bit_goes_unnoticed(ends):
    cab, centre = ends
    frame = say(cab, "release", 1)

    for bit in range(len(frame) * 8):
        altered = bytearray(frame)
        altered[bit // 8] ^= 1 << bit % 8
        if unverified := peek(bytes(altered)):
            assert centre.receive(unverified, 1).fault in (Fault.BAD_SIGNATURE, Fault.MISADDRESSED)
    assert centre.receive(peek(frame), 1).messages == (Word("release"),)


def test_a_replayed_frame_changes_nothing(ends):
    cab, centre = ends
    frame = say(cab, "release", 1)
    centre.receive(peek(frame), 1)

    assert_changes_nothing(centre, frame, 2, Fault.REPEATED)


def test_a_reflected_frame_changes_nothing(ends):
    cab, _ = ends

    assert_changes_nothing(cab, say(cab, "release", 1), 1, Fault.MISADDRESSED)


def test_a_frame_for_another_train_changes_nothing(ends):
    _, centre = connect(end("other", CENTRE), end(CENTRE, "other"))

    assert_changes_nothing(ends[0], say(centre, "go", 1), 1, Fault.MISADDRESSED)


def test_a_stale_frame_changes_nothing(ends):
    cab, centre = ends
    frame = say(centre, "go", 1)

    assert_changes_nothing(cab, frame, 30.01, Fault.STALE)
    assert cab.receive(peek(frame), 30).messages == (Word("go"),)


def test_another_map_gets_no_link_and_is_told_why():
    centre, cab = end(CENTRE, "cab"), end("cab", CENTRE, line=b"edited")

    received = centre.receive(peek(cab.poll(0)), 0)
    answered = cab.receive(peek(received.greeting), 0)

    assert (received.fault, answered.fault, answered.greeting) == (Fault.WRONG_LINE, Fault.WRONG_LINE, None)
    assert (centre.up, cab.up) == (False, False)


def test_that_answer_cannot_begin_a_session_for_a_caller_with_the_right_map():
    answer = end(CENTRE, "cab").receive(peek(end("cab", CENTRE, line=b"edited").poll(0)), 0).greeting

    assert_changes_nothing(end("cab", CENTRE), answer, 0, Fault.WRONG_SESSION)


def test_a_replayed_hello_does_not_disturb_the_session(ends):
    hello = end("cab", CENTRE, epoch=b"older").poll(0)

    assert_changes_nothing(ends[1], hello, 1, None)


def test_a_frame_for_the_receivers_earlier_start_changes_nothing(ends):
    cab, _ = ends

    assert_changes_nothing(
        end(CENTRE, "cab", epoch=b"second"), say(cab, "release", 1), 1, Fault.WRONG_SESSION
    )


def test_a_frame_from_the_senders_earlier_start_changes_nothing(ends):
    cab, centre = ends
    held_up = say(cab, "release", 1)
    connect(end("cab", CENTRE, epoch=b"second"), centre, now_s=2)

    assert_changes_nothing(centre, held_up, 3, Fault.WRONG_SESSION)


def test_a_signed_message_of_the_wrong_shape_changes_nothing(ends):
    cab, centre = ends
    cab.send(msgspec.defstruct("Other", [("text", int)])(7))

    assert_changes_nothing(centre, cab.poll(1), 1, Fault.MALFORMED)


def test_a_newer_state_replaces_one_that_was_lost(ends):
    cab, centre = ends
    cab.share(Word("old"))
    cab.poll(1)
    cab.share(Word("new"), urgent=False)

    assert cab.poll(2) is None
    assert centre.receive(peek(cab.poll(3)), 3).messages == (Word("new"),)
    assert not cab.settled
    cab.receive(peek(centre.poll(3)), 3)
    assert cab.settled


def test_silence_takes_the_link_down_and_drops_what_was_waiting(ends):
    cab, centre = ends
    say(cab, "stale by then", 1)
    centre.poll(30)
    cab.poll(30)

    assert (cab.up, centre.up, cab.send(Word("no"))) == (False, False, False)
    connect(cab, centre, now_s=40)
    assert centre.receive(peek(say(cab, "fresh", 41)), 41).messages == (Word("fresh"),)


@pytest.mark.parametrize("seed", range(5))
def test_messages_arrive_once_and_in_order_through_loss_repetition_and_reordering(ends, seed):
    cab, centre = ends
    chance, air, heard = random.Random(seed), [], []
    for now_s in range(1, 120):
        if now_s <= 60:
            assert cab.send(Word(str(now_s)))
        for sender, receiver in ((cab, centre), (centre, cab)):
            if frame := sender.poll(now_s):
                air += [(now_s + chance.randrange(5), receiver, frame) for _ in range(chance.randrange(3))]
        for _, receiver, frame in (flight for flight in air if flight[0] == now_s):
            heard += receiver.receive(peek(frame), now_s).messages

    assert heard == [Word(str(number)) for number in range(1, 61)]


def test_two_terminals_on_one_key_do_not_take_turns(ends):
    cab, centre = ends
    connect(end("cab", CENTRE, epoch=b"copy"), centre, now_s=2)
    cab.drop()
    cab.receive(peek(centre.receive(peek(cab.poll(3)), 3).greeting), 3)

    assert_changes_nothing(centre, say(cab, "release", 3), 3, Fault.KEY_TWICE)


def test_a_caller_may_go_back_and_forth_between_a_centre_and_its_standby(ends):
    cab, first = ends
    second = end(CENTRE, "cab", epoch=b"standby")
    earlier = say(first, "go", 1)

    for now_s, centre in enumerate((second, first, second), 2):
        cab.drop()
        centre.drop()
        connect(cab, centre, now_s)
        assert cab.receive(peek(say(centre, "stop", now_s)), now_s).messages == (Word("stop"),)
    assert_changes_nothing(cab, earlier, 5, Fault.WRONG_SESSION)


def test_a_link_takes_30_messages_and_keeps_room_for_two_states(ends):
    cab, _ = ends

    assert [cab.send(Word("again")) for _ in range(31)] == [True] * 30 + [False]


def test_a_new_link_is_down_and_a_caller_never_greets(ends):
    cab, centre = end("cab", CENTRE, b"second"), ends[1]
    assert not cab.up and not cab.send(Word("early"))

    assert cab.receive(peek(say(centre, "for the first start", 1)), 1).greeting is None


def test_an_acknowledged_message_is_not_sent_again(ends):
    cab, centre = ends
    centre.receive(peek(say(cab, "once", 1)), 1)
    assert not cab.settled

    cab.receive(peek(centre.poll(1)), 1)

    assert (cab.settled, cab.poll(10), peek(cab.poll(11)).frame.messages) == (True, None, ())


def test_a_reply_that_is_owed_is_not_forgotten_for_a_frame_that_wants_none(ends):
    cab, centre = ends
    centre.receive(peek(say(cab, "urgent", 1)), 1)
    cab._awaited, cab._owes_frame = 0, True
    centre.receive(peek(cab.poll(1)), 1)

    assert centre.poll(1) is not None


def test_the_first_messages_of_a_restarted_peer_are_not_taken_for_old_ones(ends):
    cab, centre = ends
    centre.receive(peek(say(cab, "before", 1)), 1)
    cab = end("cab", CENTRE, b"second")
    cab.receive(peek(centre.receive(peek(cab.poll(2)), 2).greeting), 2)

    assert centre.receive(peek(say(cab, "after", 2)), 2).messages == (Word("after"),)


def test_a_start_that_answers_the_same_moment_as_the_one_in_force_is_not_believed(ends):
    twin, centre = end("cab", CENTRE, b"second"), ends[1]
    twin.receive(peek(centre.receive(peek(twin.poll(0)), 0).greeting), 0)

    assert_changes_nothing(centre, twin.poll(0), 0, Fault.WRONG_SESSION)


def test_times_are_in_milliseconds_and_the_peers_clock_is_never_overestimated():
    cab, centre = connect(end("cab", CENTRE), end(CENTRE, "cab"), now_s=5, skew_s=100)

    frame = peek(say(cab, "slow", 106))
    centre.receive(frame, 8)

    assert (frame.frame.sent_ms, centre.peer_ahead_s) == (106_000, 98)


def test_a_peer_whose_heartbeat_is_overdue_is_asked_for_one(ends):
    cab, _ = ends

    assert [peek(cab.poll(now_s)).frame.wants_reply for now_s in (10, 12)] == [False, True]
