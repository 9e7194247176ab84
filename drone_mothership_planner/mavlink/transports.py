"""Bytes to and from one address, without ever blocking. Only that address is opened."""

import os
import socket
import termios
import time
import tty
from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from drone_mothership_planner.mavlink.addresses import Address
from drone_mothership_planner.model.errors import InvalidOptionError

_CHUNK, _MOST_CHUNKS, _REOPEN_SECONDS = 65_535, 2_000, 1.0


class Transport(ABC):
    """`fault` says why the address cannot be used at present, if it cannot."""

    fault = ""

    @abstractmethod
    def receive(self) -> Iterator[bytes]:
        """Yields what has arrived."""

    @abstractmethod
    def send(self, data: bytes) -> None:
        """Sends if it can. The protocol repeats what matters."""

    @abstractmethod
    def close(self) -> None: ...

    def answer_last_sender(self) -> None:  # noqa: B027
        """Notes that what was just received came from the vehicle."""


def open_transport(address: Address) -> Transport:
    try:
        return {"serial": _Serial, "tcpout": _Tcp}.get(address.scheme, Udp)(address)
    except (OSError, UnicodeError) as error:
        raise InvalidOptionError(f"connections: {address} cannot be opened: {error}") from None


def _resolved(address: Address) -> tuple[str, int]:
    return socket.gethostbyname(address.place), address.number


class Udp(Transport):
    """`udpin` listens, and answers the vehicle. `udpout` talks to one address and hears only that."""

    def __init__(self, address: Address) -> None:
        place, self._listens = _resolved(address), address.scheme == "udpin"
        self._socket = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        self._socket.setblocking(False)
        self._sender: Any = None
        self._peer: Any = None if self._listens else place
        try:
            (self._socket.bind if self._listens else self._socket.connect)(place)
        except OSError:
            self._socket.close()
            raise

    def receive(self) -> Iterator[bytes]:
        for _ in range(_MOST_CHUNKS):
            try:
                data, self._sender = self._socket.recvfrom(_CHUNK)
            except OSError:
                return
            yield data

    def answer_last_sender(self) -> None:
        self._peer = self._sender

    def send(self, data: bytes) -> None:
        if self._peer:
            with suppress(OSError):
                self._socket.sendto(data, self._peer)

    def close(self) -> None:
        self._socket.close()


class _Stream(Transport):
    """A connection or a device, which may be absent at first, or go away, and is opened again."""

    def __init__(self, address: Address) -> None:
        self._address, self._next_try = address, 0.0
        self._file: int | None = None

    @abstractmethod
    def _open(self) -> int: ...

    def receive(self) -> Iterator[bytes]:
        try:
            if self._file is None and time.monotonic() >= self._next_try:
                self._file = self._open()
            for _ in range(_MOST_CHUNKS):
                if self._file is None:
                    return
                if not (data := os.read(self._file, _CHUNK)):
                    raise ConnectionError("it was closed")
                self.fault = ""
                yield data
        except BlockingIOError:
            pass
        except (OSError, termios.error) as error:
            self._give_up(error)

    def send(self, data: bytes) -> None:
        try:
            if self._file is not None:
                os.write(self._file, data)
        except BlockingIOError:
            pass
        except OSError as error:
            self._give_up(error)

    def close(self) -> None:
        if self._file is not None:
            os.close(self._file)
            self._file = None

    def _give_up(self, error: Exception) -> None:
        self.close()
        self.fault = f"{self._address}: {str(error.args[-1]).lower()}"
        self._next_try = time.monotonic() + _REOPEN_SECONDS


class _Tcp(_Stream):
    def __init__(self, address: Address) -> None:
        super().__init__(address)
        self._peer = _resolved(address)

    def _open(self) -> int:
        with socket.socket() as connection:
            connection.setblocking(False)
            connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            with suppress(BlockingIOError):
                connection.connect(self._peer)
            return connection.detach()


class _Serial(_Stream):
    def __init__(self, address: Address) -> None:
        super().__init__(address)
        if not (rate := getattr(termios, f"B{address.number}", 0)):
            raise OSError(f"{address.number} is not a baud rate")
        self._rate = rate

    def _open(self) -> int:
        file = os.open(self._address.place, os.O_RDWR | os.O_NOCTTY | os.O_NONBLOCK)
        try:
            tty.setraw(file)
            settings = termios.tcgetattr(file)
            settings[tty.CFLAG] |= termios.CLOCAL | termios.CREAD
            settings[tty.ISPEED] = settings[tty.OSPEED] = self._rate
            termios.tcsetattr(file, termios.TCSANOW, settings)
        except termios.error:
            os.close(file)
            raise
        return file
