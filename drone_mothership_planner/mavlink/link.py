"""One vehicle's MAVLink messages. All that we send passes `Link.send`, which lets no order through."""

import math
from collections.abc import Iterator
from typing import Any

from drone_mothership_planner.mavlink.dialect import mav
from drone_mothership_planner.mavlink.telemetry import STREAMS, Telemetry
from drone_mothership_planner.mavlink.transports import Transport

# Not a ground station's id or type, so that our coming and going neither masks nor sets off the
# failsafe that watches the pilot's.
SYSTEM, COMPONENT = 245, mav.MAV_COMP_ID_ONBOARD_COMPUTER
_MESSAGES = {
    *("HEARTBEAT", "MISSION_COUNT", "MISSION_ITEM_INT", "MISSION_REQUEST_LIST"),
    *("MISSION_REQUEST_INT", "MISSION_ACK", "MISSION_SET_CURRENT"),
}
_COMMANDS = {mav.MAV_CMD_SET_MESSAGE_INTERVAL, mav.MAV_CMD_DO_SET_MISSION_CURRENT}
_BEAT_SECONDS, _STREAM_SECONDS, _QUIET_STREAM = 1.0, 0.5, 2.0
# The protocol's own time-outs are the first and the longest wait; a quick link gets shorter ones.
_FIRST_WAIT, _SHORTEST_WAIT, _LONGEST_WAIT = 0.25, 0.03, 1.5


class Link:
    """Talks to the autopilot of `system`, or else to the first that is heard.

    `foreign_transfers` counts the uploads that it was heard to answer for another ground station.
    """

    def __init__(self, transport: Transport, system: int | None, timeout: float) -> None:
        self.transport, self.telemetry = transport, Telemetry(timeout)
        self.system, self._is_named = system, system is not None
        self._component: int | None = None
        self._codec = mav.MAVLink(None, SYSTEM, COMPONENT)
        self._codec.robust_parsing = True
        self.foreign_transfers = 0
        self._others: dict[int, float] = {}
        self._next_beat, self._round_trip = -math.inf, _FIRST_WAIT / 3

    @property
    def now(self) -> float:
        return self.telemetry.now

    @property
    def target(self) -> tuple[int, int]:
        return self.system or 0, self._component or 0

    @property
    def other_systems(self) -> list[int]:
        """The other autopilots on this address, if it is unclear which is meant."""
        since = self.now - self.telemetry.timeout
        return sorted(system for system, time in self._others.items() if time >= since)

    @property
    def wait(self) -> float:
        """The seconds after which an unanswered message is sent again."""
        return min(max(3 * self._round_trip, _SHORTEST_WAIT), _LONGEST_WAIT)

    def note_round_trip(self, seconds: float) -> None:
        self._round_trip += (seconds - self._round_trip) / 4

    def receive(self, now: float) -> Iterator[Any]:
        """Yields the autopilot's messages in order, each once `telemetry` has it."""
        self.telemetry.now = now
        for data in self.transport.receive():
            for message in self._codec.parse_buffer(data) or ():
                if self._is_from_vehicle(message):
                    self.transport.answer_last_sender()
                    self.telemetry.note(message)
                    if getattr(message, "target_system", 0) in (0, SYSTEM):
                        yield message
                    elif message.get_type() == "MISSION_ACK":
                        self.foreign_transfers += 1
        if now >= self._next_beat:
            self._next_beat = now + _BEAT_SECONDS
            self._keep_in_touch()

    def send(self, message: Any) -> None:
        kind = message.get_type()
        if not (kind in _MESSAGES or (kind == "COMMAND_LONG" and message.command in _COMMANDS)):
            raise ValueError(f"the executor never sends {message}")
        self.transport.send(message.pack(self._codec))
        self._codec.seq = (self._codec.seq + 1) % 256

    def command(self, command: int, first: float, second: float = 0.0) -> Any:
        return mav.MAVLink_command_long_message(*self.target, command, 0, first, second, *[0] * 5)

    def _is_from_vehicle(self, message: Any) -> bool:
        if message.get_msgId() < 0:
            return False
        source = message.get_srcSystem(), message.get_srcComponent()
        is_autopilot = (
            message.get_type() == "HEARTBEAT"
            and message.autopilot != mav.MAV_AUTOPILOT_INVALID
            and message.type != mav.MAV_TYPE_GCS
            and source[1] <= mav.MAV_COMP_ID_AUTOPILOT1
        )
        if is_autopilot and self.system in (None, source[0]):
            self.system, self._component = source
        elif is_autopilot and not self._is_named:
            self._others[source[0]] = self.now
        return source == (self.system, self._component)

    def _keep_in_touch(self) -> None:
        kind, state = mav.MAV_TYPE_ONBOARD_CONTROLLER, mav.MAV_STATE_ACTIVE
        self.send(mav.MAVLink_heartbeat_message(kind, mav.MAV_AUTOPILOT_INVALID, 0, 0, state, 3))
        # ArduPilot streams only what it is asked for, and forgets that with each battery.
        for name in STREAMS if self.telemetry.is_connected else ():
            if self.telemetry.age(name) > _QUIET_STREAM:
                number = getattr(mav, f"MAVLINK_MSG_ID_{name}")
                self.send(
                    self.command(mav.MAV_CMD_SET_MESSAGE_INTERVAL, number, _STREAM_SECONDS * 1e6)
                )
