"""The vehicle's side of the mission protocol, with the habits of PX4 or ArduPilot.

Messages are a name and a dict of MAVLink's own fields.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

Fields = dict[str, Any]
Send = Callable[[str, Fields], None]

MISSION, FENCE, RALLY = 0, 1, 2
ACCEPTED, ERROR, NO_SPACE, INVALID_SEQUENCE, DENIED, CANCELLED = 0, 1, 4, 13, 14, 15
_UNSUPPORTED_FRAME, _INVALID_PARAM1 = 2, 6
_WAYPOINT, _FIRST_DO_COMMAND, _DELAY, _FIRST_FENCE = 16, 176, 93, 5000
_KEPT = ("frame", "command", "param1", "param2", "param3", "param4", "x", "y", "z")
_CAPACITY = {
    False: {MISSION: 500, FENCE: 64, RALLY: 16},
    True: {MISSION: 651, FENCE: 70, RALLY: 10},
}
# The seconds after which each asks for an item again, and gives an upload up.
_ASK_AGAIN, _GIVE_UP, _SOONEST = {False: 0.25, True: 1.0}, {False: 5.0, True: 8.0}, 0.03


@dataclass
class _Upload:
    kind: int
    count: int
    heard_at: float
    asked_at: float = 0.0
    items: list[Fields] = field(default_factory=list)
    current: int | None = None


class Storage:
    """PX4 changes to a mission once it has all of it. ArduPilot overwrites item by item, keeps its
    home as item 0, and stays at the same item number.

    While `refusal` is a result other than 0, that is the answer to every upload.
    """

    def __init__(self, is_ardupilot: bool, send: Send, pace: float) -> None:
        self._is_ardupilot, self._send = is_ardupilot, send
        self._ask_again = max(_ASK_AGAIN[is_ardupilot] / pace, _SOONEST)
        self.lists: dict[int, list[Fields]] = {MISSION: [], FENCE: [], RALLY: []}
        self.home: Fields = {"x": 0, "y": 0, "z": 0.0}
        self.refusal = ACCEPTED
        self.on_new_mission: Callable[[int | None], None] = lambda _: None
        self._upload: _Upload | None = None
        self._last_taken: tuple[int, int] | None = None
        self._is_being_read = False
        self._read_at = 0.0

    def receive(self, name: str, fields: Fields, now: float) -> None:
        kind = fields.get("mission_type", MISSION)
        if kind not in self.lists:
            return
        if name == "MISSION_COUNT":
            self._begin(kind, fields["count"], now)
        elif name == "MISSION_ITEM_INT":
            self._take(kind, fields, now)
        elif name == "MISSION_ACK" and not self._is_ardupilot:
            self._is_being_read = False
            self._upload = None if fields["type"] == CANCELLED else self._upload
        elif name in ("MISSION_REQUEST_LIST", "MISSION_REQUEST_INT"):
            self._give(kind, fields.get("seq"), now)

    def pass_time(self, now: float) -> None:
        self._is_being_read &= now < self._read_at + _GIVE_UP[False]
        if upload := self._upload:
            if now > upload.heard_at + _GIVE_UP[self._is_ardupilot]:
                self._upload = None
                self._answer(upload.kind, CANCELLED)
            elif now > upload.asked_at + self._ask_again:
                self._ask(upload, now)

    def restart(self) -> None:
        self._upload, self._is_being_read = None, False

    def _begin(self, kind: int, count: int, now: float) -> None:
        is_busy = self._is_being_read or (self._upload and self._upload.items)
        if self.refusal or (is_busy and not self._is_ardupilot):
            self._answer(kind, self.refusal or ERROR)
        elif count > _CAPACITY[self._is_ardupilot][kind]:
            self._answer(kind, NO_SPACE)
        else:
            self._upload = _Upload(kind, count, now)
            if self._is_ardupilot and kind == MISSION:
                del self.lists[kind][count:]
            self._go_on(self._upload, now)

    def _take(self, kind: int, fields: Fields, now: float) -> None:
        upload, seq = self._upload, fields["seq"]
        if not upload or upload.kind != kind:
            is_repeat = not self._is_ardupilot and self._last_taken == (kind, seq)
            self._answer(kind, ACCEPTED if is_repeat else ERROR)
        elif seq != len(upload.items):
            if self._is_ardupilot:
                self._answer(kind, INVALID_SEQUENCE)
        elif objection := self._objection(fields):
            self._upload = None
            self._answer(kind, objection)
        else:
            upload.items.append(item := self._stored(fields))
            upload.heard_at, self._last_taken = now, (kind, seq)
            upload.current = seq if fields["current"] else upload.current
            if self._is_ardupilot and kind == MISSION:
                self.lists[kind][seq : seq + 1] = [item]
            self._go_on(upload, now)

    def _go_on(self, upload: _Upload, now: float) -> None:
        if len(upload.items) < upload.count:
            self._ask(upload, now)
            return
        self._upload, is_same = None, self.lists[upload.kind] == upload.items
        self.lists[upload.kind] = upload.items
        if upload.kind == MISSION and not (is_same or self._is_ardupilot):
            self.on_new_mission(upload.current)
        self._answer(upload.kind, ACCEPTED)

    def _objection(self, fields: Fields) -> int:
        if self._is_ardupilot:
            unset = [n for n in (1, 2, 3) if fields[f"param{n}"] is None]
            return _INVALID_PARAM1 + unset[0] - 1 if unset else ACCEPTED
        command = fields["command"]
        has_no_place = command == _DELAY or _FIRST_DO_COMMAND <= command < _FIRST_FENCE
        frames = (2,) if has_no_place else (0, 3, 5, 6)
        return ACCEPTED if fields["frame"] in frames else _UNSUPPORTED_FRAME

    def _stored(self, fields: Fields) -> Fields:
        item = {name: fields[name] for name in _KEPT}
        if not self._is_ardupilot:
            return item | {"frame": {0: 5, 3: 6}.get(item["frame"], item["frame"])}
        item |= {"z": int(item["z"] * 100) / 100, "param4": 0.0}
        if item["command"] == _WAYPOINT:
            item["param1"] = math.floor(item["param1"])
        has_no_height = item["frame"] == 2 or _FIRST_FENCE <= item["command"] < _FIRST_FENCE + 10
        return item | {
            "frame": 0 if has_no_height else {5: 0, 6: 3}.get(item["frame"], item["frame"])
        }

    def _give(self, kind: int, seq: int | None, now: float) -> None:
        items = self.lists[kind]
        if self._upload:
            if self._is_ardupilot:
                self._answer(kind, DENIED)
            return
        self._is_being_read, self._read_at = not self._is_ardupilot, now
        if seq is None:
            self._send("MISSION_COUNT", {"count": len(items), "mission_type": kind})
        elif seq >= len(items):
            self._answer(kind, INVALID_SEQUENCE)
        else:
            is_home = self._is_ardupilot and kind == MISSION and not seq
            item = items[seq] | ({"command": _WAYPOINT, "frame": 0, **self.home} if is_home else {})
            self._send(
                "MISSION_ITEM_INT", item | {"seq": seq, "autocontinue": 1, "mission_type": kind}
            )

    def _ask(self, upload: _Upload, now: float) -> None:
        upload.asked_at = now
        name = "MISSION_REQUEST" if self._is_ardupilot else "MISSION_REQUEST_INT"
        self._send(name, {"seq": len(upload.items), "mission_type": upload.kind})

    def _answer(self, kind: int, result: int) -> None:
        self._send("MISSION_ACK", {"type": result, "mission_type": kind})
