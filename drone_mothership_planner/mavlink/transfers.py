"""The ground's side of the MAVLink mission protocol.

Each operation is a generator. It is sent every message from the vehicle, and None as time passes.
"""

from collections.abc import Callable, Generator, Sequence
from itertools import count
from typing import Any, TypeVar

from drone_mothership_planner.formats.mavlink import (
    CAMERA_DISTANCE,
    DELAY,
    FENCE_IN,
    FENCE_OUT,
    NO_POSITION,
    SPEED,
    WAYPOINT,
    Item,
)
from drone_mothership_planner.mavlink.dialect import mav
from drone_mothership_planner.mavlink.link import Link
from drone_mothership_planner.model.errors import MothershipError

_T = TypeVar("_T")
Steps = Generator[None, Any, _T]

MISSION, FENCE, RALLY_POINTS = 0, 1, 2
LIST_NAMES = {MISSION: "mission", FENCE: "fence", RALLY_POINTS: "rally point"}
_TIMEOUT, _LEAST_TRIES, _STARTS = 5.0, 6, 3
# What a vehicle says when it is busy with another transfer, or has given up on ours.
_PASSING = (mav.MAV_MISSION_ERROR, mav.MAV_MISSION_DENIED, mav.MAV_MISSION_OPERATION_CANCELLED)
# How many of the first parameters matter. Autopilots drop the others, or give their own.
_KEPT = {WAYPOINT: 1, DELAY: 1, SPEED: 2, CAMERA_DISTANCE: 1, FENCE_IN: 1, FENCE_OUT: 1}
_SAME_FRAME = {5: 0, 6: 3, 11: 10}
# ArduPilot keeps heights in whole centimetres.
_DEGREES, _ROUNDING = 1.5e-7, 0.02


class TransferError(MothershipError):
    """The vehicle refused a transfer, or fell silent during it."""


def upload(
    link: Link, kind: int, items: Sequence[Item], before_last: Callable[[], None] = lambda: None
) -> Steps[None]:
    """Sends a list. Only reading it back shows that it was kept.

    PX4 changes to a list on getting its last item; `before_last` may raise to prevent that.
    """
    for starts_left in reversed(range(_STARTS)):
        result = yield from _send_list(link, kind, items, before_last)
        if result == mav.MAV_MISSION_ACCEPTED:
            return
        if result not in _PASSING or not starts_left:
            raise TransferError(f"the {LIST_NAMES[kind]} was refused: {_name_of(result)}")
        # PX4 stays busy with a download whose end it did not hear.
        for own in LIST_NAMES:
            cancel(link, own)
        yield from pause(link, 2 * link.wait)


def download(link: Link, kind: int) -> Steps[list[Item]]:
    request = mav.MAVLink_mission_request_list_message(*link.target, kind)
    what = f"reading the {LIST_NAMES[kind]}"
    total = yield from _ask(link, lambda _: request, _of_list(kind, "MISSION_COUNT"), what)
    items: list[Item] = []
    while len(items) < total.count:
        request = mav.MAVLink_mission_request_int_message(*link.target, len(items), kind)
        is_item = _of_list(kind, "MISSION_ITEM_INT", seq=len(items))
        own = yield from _ask(link, lambda _, it=request: it, is_item, what)  # type: ignore[misc]
        scale = 1 if own.frame == NO_POSITION else 1e7
        params = (own.param1, own.param2, own.param3, own.param4, own.x / scale, own.y / scale)
        items.append(Item(own.command, own.frame, (*params, own.z)))
    # Nothing answers this, so it cannot be known to be lost.
    for _ in range(2):
        link.send(mav.MAVLink_mission_ack_message(*link.target, mav.MAV_MISSION_ACCEPTED, kind))
    return items


def set_current(link: Link, seq: int, is_there: Callable[[int], bool]) -> Steps[None]:
    """Chooses the item that comes next. That starts no mission, and changes no mode."""
    # Old firmware knows only the message, and new firmware may be built with only the command.
    message = mav.MAVLink_mission_set_current_message(*link.target, seq)
    command = link.command(mav.MAV_CMD_DO_SET_MISSION_CURRENT, seq)
    yield from _ask(
        link,
        lambda tries: command if tries >= _LEAST_TRIES and tries % 2 else message,
        lambda own: own.get_type() == "MISSION_CURRENT" and is_there(own.seq),
        "choosing the first item",
        is_timed=False,
    )


def next_current(link: Link) -> Steps[int | None]:
    """Returns the item that the vehicle next names as current, or None if it names none in time."""
    until = link.now + _TIMEOUT
    while link.now < until:
        if (message := (yield)) and message.get_type() == "MISSION_CURRENT":
            return int(message.seq)
    return None


def cancel(link: Link, kind: int) -> None:
    result = mav.MAV_MISSION_OPERATION_CANCELLED
    link.send(mav.MAVLink_mission_ack_message(*link.target, result, kind))


def pause(link: Link, seconds: float) -> Steps[None]:
    until = link.now + seconds
    while link.now < until:
        yield


def difference(sent: Sequence[Item], read: Sequence[Item], first: int = 0) -> str | None:
    """Says how a list that was read back differs in what is flown, from item `first` on."""
    if len(sent) != len(read):
        return f"it has {len(read)} items, not {len(sent)}"
    for seq in range(first, len(sent)):
        ours, theirs = sent[seq], read[seq]
        tolerances = dict.fromkeys(range(_KEPT.get(ours.command, 0)), _ROUNDING)
        frames = {_SAME_FRAME.get(own.frame, own.frame) for own in (ours, theirs)}
        has_height = ours.frame != NO_POSITION and ours.command not in (FENCE_IN, FENCE_OUT)
        if ours.frame != NO_POSITION:
            tolerances |= {4: _DEGREES, 5: _DEGREES} | ({6: _ROUNDING} if has_height else {})
        if ours.command != theirs.command:
            return f"item {seq} is command {theirs.command}, not {ours.command}"
        if has_height and len(frames) > 1:
            return f"item {seq} is in frame {theirs.frame}, not {ours.frame}"
        for at, tolerance in tolerances.items():
            if not abs(theirs.params[at] - ours.params[at]) <= tolerance:
                values = f"{theirs.params[at]:.9g}, not {ours.params[at]:.9g}"
                return f"parameter {at + 1} of item {seq} is {values}"
    return None


def _send_list(
    link: Link, kind: int, items: Sequence[Item], before_last: Callable[[], None]
) -> Steps[int]:
    """Answers the vehicle's requests, and returns its verdict."""
    message = mav.MAVLink_mission_count_message(*link.target, len(items), kind)
    is_reply = _of_list(kind, "MISSION_REQUEST_INT", "MISSION_REQUEST", "MISSION_ACK")
    sent, furthest, deadline = -1, -1, link.now + _TIMEOUT

    def is_news(reply: Any) -> bool:
        if not is_reply(reply):
            return False
        if reply.get_type() != "MISSION_ACK":
            return bool(reply.seq < len(items))
        # ArduPilot objects to an item that it has had, and goes on. An early consent is stale.
        is_early = reply.type == mav.MAV_MISSION_ACCEPTED and sent < len(items) - 1
        return not is_early and reply.type != mav.MAV_MISSION_INVALID_SEQUENCE

    what = f"sending the {LIST_NAMES[kind]}"
    while True:
        reply = yield from _ask(link, lambda _, it=message: it, is_news, what, sent < 0)  # type: ignore[misc]
        if reply.get_type() == "MISSION_ACK":
            # If its consent was lost, ArduPilot answers a second last item with an error.
            is_moot = reply.type == mav.MAV_MISSION_ERROR and sent == len(items) - 1 >= 0
            return mav.MAV_MISSION_ACCEPTED if is_moot else reply.type
        if (sent := reply.seq) > furthest:
            furthest, deadline = sent, link.now + 2 * _TIMEOUT
            if sent == len(items) - 1:
                before_last()
        elif link.now > deadline:
            raise TransferError(f"{what} was interrupted: item {sent} does not get through")
        message = _item_message(link, kind, sent, items[sent])


def _item_message(link: Link, kind: int, seq: int, item: Item) -> Any:
    *params, lat, lon, height = item.params
    scale = 1 if item.frame == NO_POSITION else 1e7
    is_current = kind == MISSION and seq == 0
    head = (*link.target, seq, item.frame, item.command, int(is_current), 1)
    place = (round(lat * scale), round(lon * scale), height)
    return mav.MAVLink_mission_item_int_message(*head, *params, *place, kind)


def _ask(
    link: Link,
    message_for: Callable[[int], Any],
    is_answer: Callable[[Any], bool],
    what: str,
    is_timed: bool = True,
) -> Steps[Any]:
    """Sends a message until it is answered. `is_timed` if the answer shows the link's delay."""
    began, objection = link.now, ""
    for tries in count():
        if tries >= _LEAST_TRIES and link.now > began + _TIMEOUT:
            break
        link.send(message_for(tries))
        sent_at, wait = link.now, link.wait * min(1.3**tries, 8)
        while True:
            if (reply := (yield)) is None:
                if link.now >= sent_at + wait:
                    break
            elif is_answer(reply):
                if is_timed:
                    # After a repeat it is unclear which was answered, so the wait only grows a bit.
                    link.note_round_trip(min(link.now - began, link.wait / 2 if tries else wait))
                return reply
            elif reply.get_type() == "MISSION_ACK" and reply.type != mav.MAV_MISSION_ACCEPTED:
                objection = f" but {_name_of(reply.type)}"
    raise TransferError(f"{what} was interrupted: no answer{objection}")


def _of_list(kind: int, *types: str, seq: int | None = None) -> Callable[[Any], bool]:
    return lambda own: (
        own.get_type() in types and own.mission_type == kind and (seq is None or own.seq == seq)
    )


def _name_of(result: int) -> str:
    entry = mav.enums["MAV_MISSION_RESULT"].get(result)
    return entry.name if entry else f"result {result}"
