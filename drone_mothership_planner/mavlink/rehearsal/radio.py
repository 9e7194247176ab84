"""Puts a stand-in on a UDP port of this machine, through MAVSDK, and loses packets on purpose."""

import json
import queue
import random
from contextlib import suppress
from typing import Any

from drone_mothership_planner.mavlink.addresses import Address
from drone_mothership_planner.mavlink.rehearsal.copter import Copter
from drone_mothership_planner.mavlink.rehearsal.storage import Fields
from drone_mothership_planner.mavlink.transports import open_transport
from drone_mothership_planner.model.errors import InvalidOptionError, MothershipError

_ADDRESSED = (
    "MISSION_COUNT",
    "MISSION_ITEM_INT",
    "MISSION_REQUEST",
    "MISSION_REQUEST_INT",
    "MISSION_ACK",
)
_OTHER_END = {"udpin": "udpout", "udpout": "udpin"}


class Radio:
    """The vehicle's end of one of the executor's `connections`.

    MAVSDK writes and reads the messages, and opens no socket. `drop_rate` of the packets are lost
    each way, and `dropped` counts them.
    """

    def __init__(self, copter: Copter, address: Address, system: int, seed: int = 0) -> None:
        try:
            import mavsdk
            from mavsdk.plugins.mavlink_direct_server import mavlink_direct_server as direct
        except ImportError:
            raise MothershipError("a rehearsal needs MAVSDK 4, from the extra `mavlink`") from None
        if address.scheme not in _OTHER_END or address.place not in ("127.0.0.1", "localhost"):
            raise InvalidOptionError(f"a rehearsal is only over UDP on 127.0.0.1, unlike {address}")
        self.copter, self.drop_rate, self.dropped = copter, 0.0, 0
        self._outward, self._inward = random.Random(seed), random.Random(seed + 1)
        self._transport = open_transport(address._replace(scheme=_OTHER_END[address.scheme]))
        self._inbox: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self._partner, self._message = (0, 0), direct.MavlinkMessage
        mavsdk.log_subscribe(lambda *_: True)
        self._sdk = mavsdk.Mavsdk(mavsdk.Configuration.create_manual(system, 1, False))
        self._sdk.add_any_connection("raw://")
        self._sdk.subscribe_raw_bytes_to_be_sent(self._transmit)
        self._component = self._sdk.server_component()
        self._server = direct.MavlinkDirectServer(self._component)
        self._server.subscribe_message("", lambda message, _: self._inbox.put(message))
        copter.send = self._send

    def poll(self, now: float) -> None:
        for packet in self._transport.receive():
            self._transport.answer_last_sender()
            if not self._is_lost(self._inward):
                self._sdk.pass_received_raw_bytes(packet)
        with suppress(queue.Empty):
            while message := self._inbox.get_nowait():
                self._partner = message.system_id, message.component_id
                self.copter.receive(message.message_name, json.loads(message.fields_json), now)

    def close(self) -> None:
        self.copter.send = lambda *_: None
        self._sdk.destroy()
        self._transport.close()

    def _send(self, name: str, fields: Fields) -> None:
        target = self._partner if name in _ADDRESSED else (0, 0)
        self._server.send_message(self._message(name, 0, 0, *target, json.dumps(fields)))

    def _transmit(self, packet: bytes) -> None:
        # MAVSDK adds heartbeats of its own, as a generic autopilot that is never armed.
        is_sdk_heartbeat = packet[7:10] == bytes(3) and packet[15] == 0
        if not (is_sdk_heartbeat or self._is_lost(self._outward)):
            self._transport.send(packet)

    def _is_lost(self, rng: random.Random) -> bool:
        is_lost = rng.random() < self.drop_rate
        self.dropped += is_lost
        return is_lost
