"""The `connections` parameter: which vehicle is reached at which address."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from drone_mothership_planner.model.errors import InvalidOptionError
from drone_mothership_planner.model.wording import unknown_name

_FORMS = "udpin://HOST:PORT, udpout://HOST:PORT, tcpout://HOST:PORT or serial://DEVICE:BAUD"
_ENTRY = re.compile(
    r"(?P<vehicle>.+?)\s*=\s*(?P<scheme>udpin|udpout|tcpout|serial)://"
    r"(?P<place>[^?]+):(?P<number>[0-9]{1,7})(\?system=(?P<system>[0-9]{1,3}))?"
)


class Address(NamedTuple):
    """`place` and `number` are a host and its port, or a device and its baud rate.

    `system` is the MAVLink id of the vehicle, or None for the only one that is heard there.
    """

    scheme: str
    place: str
    number: int
    system: int | None = None

    def __str__(self) -> str:
        return f"{self.scheme}://{self.place}:{self.number}"


def addresses_of(connections: Sequence[str], vehicles: Sequence[str]) -> dict[str, Address]:
    """Reads entries such as `hawk_1=udpin://127.0.0.1:14540`."""
    if not connections:
        raise InvalidOptionError(
            f"`connections` is needed: a list of VEHICLE=ADDRESS, where an address is {_FORMS}"
        )
    found: dict[str, Address] = {}
    for entry in connections:
        vehicle, address = _read(entry)
        if vehicle not in vehicles:
            raise InvalidOptionError(f"connections: {unknown_name('vehicle', vehicle, vehicles)}")
        if vehicle in found:
            raise InvalidOptionError(f"connections: {vehicle} is given twice")
        for other, taken in found.items():
            if _clash(address, taken):
                raise InvalidOptionError(
                    f"connections: {other} and {vehicle} share {address}; give each its own"
                )
        found[vehicle] = address
    return found


def _read(entry: str) -> tuple[str, Address]:
    if not (parts := _ENTRY.fullmatch(str(entry).strip())):
        raise InvalidOptionError(
            f"connections: {entry!r} should be VEHICLE=ADDRESS, where an address is {_FORMS}"
        )
    system = None if parts["system"] is None else int(parts["system"])
    address = Address(parts["scheme"], parts["place"], int(parts["number"]), system)
    if address.scheme != "serial" and not 0 < address.number < 2**16:
        raise InvalidOptionError(f"connections: the port in {entry!r} should be from 1 to 65535")
    if system is not None and not 0 < system < 2**8:
        raise InvalidOptionError(f"connections: the system in {entry!r} should be from 1 to 255")
    return parts["vehicle"], address


def _clash(one: Address, other: Address) -> bool:
    """A router that we call may serve several vehicles, if each is named by its system."""
    if one.scheme == other.scheme == "serial":
        return one.place == other.place
    are_told_apart = one.system and other.system and one.system != other.system
    return str(one) == str(other) and not (are_told_apart and one.scheme != "udpin")
