"""Real MAVLink on 127.0.0.1, against MAVSDK."""

import os
import socket
import time
from contextlib import ExitStack, closing

import pytest
from pymavlink.dialects.v20 import common

from drone_mothership_planner.formats.mavlink import Item
from drone_mothership_planner.mavlink import transfers
from drone_mothership_planner.mavlink.addresses import Address, addresses_of
from drone_mothership_planner.mavlink.link import Link
from drone_mothership_planner.mavlink.rehearsal.crew import Crew
from drone_mothership_planner.mavlink.rehearsal.radio import Radio
from drone_mothership_planner.mavlink.transports import open_transport
from drone_mothership_planner.model.errors import InvalidOptionError
from support.field import Wire, free_port, masts, sockets_of

mavsdk = pytest.importorskip("mavsdk", reason="needs the extra `mavlink`")

ITEMS = [
    Item(22, 3, (0, 0, 0, 0, -33.8567891, 151.2152967, 30.25)),
    Item(178, 2, (1, 7.5, -1, 0, 0, 0, 0)),
    *(Item(16, 3, (n, 0, 0, 0, -33.85 - n / 1e4, -179.9999999, 40.07)) for n in range(10)),
]
BEAT = common.MAVLink_heartbeat_message(2, 12, 0, 0, 3, 3).pack(common.MAVLink(None, 1, 1))


@pytest.fixture
def exits():
    with ExitStack() as stack:
        yield stack


def link_on(exits, address):
    return Link(exits.enter_context(closing(open_transport(address))), address.system, 60.0)


def drive(link, steps, each_time=lambda now: None):
    """Runs an operation to its end, and returns its result."""
    deadline = time.monotonic() + 60
    try:
        next(steps)
        while (now := time.monotonic()) < deadline:
            each_time(now)
            for message in (*link.receive(now), None):
                steps.send(message)
            time.sleep(0.002)
    except StopIteration as end:
        return end.value
    raise TimeoutError


def connected(link):
    while not link.telemetry.is_connected:
        yield


def there_and_back(link, kind, items):
    yield from connected(link)
    yield from transfers.upload(link, kind, items)
    return (yield from transfers.download(link, kind))


@pytest.mark.parametrize(("is_ardupilot", "scheme"), [(False, "udpin"), (True, "udpout")])
def test_a_mission_gets_through_when_a_fifth_of_the_packets_do_not(exits, is_ardupilot, scheme):
    before, address = sockets_of(os.getpid()), Address(scheme, "127.0.0.1", free_port())
    link, copter = link_on(exits, address), Crew(masts(), 50).add_copter("hawk", is_ardupilot)
    radio = exits.enter_context(closing(Radio(copter, address, 9)))
    radio.drop_rate = 0.2

    def live(now):
        radio.poll(now)
        copter.advance(0, now)

    read = drive(link, there_and_back(link, transfers.MISSION, ITEMS), live)
    assert (link.system, radio.dropped > 4) == (9, True)
    assert transfers.difference(ITEMS, read, int(is_ardupilot)) is None
    # ArduPilot has put its home in the place of item 0.
    assert read[0].command == (16 if is_ardupilot else 22)
    assert [(own["x"], own["y"]) for own in copter.storage.lists[0][2:4]] == [
        (-338500000, -1799999999),
        (-338501000, -1799999999),
    ]
    assert [host for host, _ in sockets_of(os.getpid()) - before] == ["127.0.0.1"] * 2


def test_mavsdk_own_mission_server_takes_and_gives_back_all_three_lists(exits):
    link = link_on(exits, Address("udpin", "127.0.0.1", port := free_port()))
    far_end = exits.enter_context(closing(open_transport(Address("udpout", "127.0.0.1", port))))
    mavsdk.log_subscribe(lambda *_: True)
    sdk = exits.enter_context(mavsdk.Mavsdk(mavsdk.Configuration.create_manual(1, 1, True)))
    sdk.add_any_connection("raw://")
    sdk.subscribe_raw_bytes_to_be_sent(far_end.send)
    component, taken = sdk.server_component(), []
    plugin = pytest.importorskip("mavsdk.plugins.mission_raw_server.mission_raw_server")
    server = plugin.MissionRawServer(component)
    server.subscribe_incoming_mission(lambda _, plan, __: taken.append(plan.mission_items))

    def relay(now):
        for packet in far_end.receive():
            sdk.pass_received_raw_bytes(packet)

    fence = [Item(5002, 3, (3, 0, 0, 0, 47.3 + n / 1e3, 2.1 + n * n / 1e3, 0)) for n in range(3)]
    for kind, items in enumerate((ITEMS, fence, [Item(5100, 3, (0, 0, 0, 0, 47.3, 2.1, 60))])):
        read = drive(link, there_and_back(link, kind, items), relay)
        assert transfers.difference(items, read) is None
    assert [own.command for own in taken[0]] == [own.command for own in ITEMS]
    assert (taken[0][0].x, taken[0][0].current, taken[0][0].z) == (-338567891, 1, 30.25)


def test_a_tcp_link_is_opened_late_and_again(exits):
    server = exits.enter_context(socket.create_server(("127.0.0.1", 0)))
    server.setblocking(False)
    link = link_on(exits, Address("tcpout", *server.getsockname()))
    for _ in range(2):
        accepted, last = [], link.telemetry.heard_at

        def answer():
            while not accepted:  # noqa: B023
                try:
                    accepted.append(server.accept()[0])  # noqa: B023
                except BlockingIOError:
                    yield
            accepted[0].sendall(b"\xfdnoise" * 60 + BEAT * 30)  # noqa: B023
            while link.telemetry.heard_at == last:  # noqa: B023
                yield

        drive(link, answer())
        accepted[0].close()
    assert link.system == 1


def test_a_serial_link_carries_bytes_both_ways_and_says_when_it_is_missing(exits, tmp_path):
    far_end, near_end = os.openpty()
    for own in (far_end, near_end):
        exits.callback(os.close, own)
    link = link_on(exits, Address("serial", str(device := tmp_path / "radio"), 57600))
    list(link.receive(0.0))
    assert link.transport.fault.endswith("radio:57600: no such file or directory")
    device.symlink_to(os.ttyname(near_end))
    drive(link, connected(link), lambda _: link.transport._file and os.write(far_end, BEAT))
    link.send(common.MAVLink_mission_count_message(1, 1, 0x0A0D, 0))
    codec, heard = common.MAVLink(None), []
    while not any(own.get_type() == "MISSION_COUNT" for own in heard):
        heard += codec.parse_buffer(os.read(far_end, 4096)) or []
    assert [own.count for own in heard if own.get_type() == "MISSION_COUNT"] == [0x0A0D]


def test_the_link_lets_through_nothing_that_arms_moves_or_changes_a_mode():
    wire = Wire(Crew(masts()).add_copter("hawk", False), 1, None)
    link, passed = Link(wire, 1, 5.0), set()
    wire.packets_left = 0
    for number in common.enums["MAV_CMD"].keys() & range(2**16):
        try:
            link.send(link.command(number, 1))
        except ValueError:
            continue
        passed.add(common.enums["MAV_CMD"][number].name)
    assert passed == {"MAV_CMD_SET_MESSAGE_INTERVAL", "MAV_CMD_DO_SET_MISSION_CURRENT"}
    for message in (
        common.MAVLink_set_mode_message(1, 129, 3),
        common.MAVLink_command_int_message(1, 1, 0, 400, 0, 0, 1, 0, 0, 0, 0, 0, 0),
        common.MAVLink_param_set_message(1, 1, b"ARMING_CHECK", 0, 9),
        common.MAVLink_manual_control_message(1, 0, 0, 0, 0, 0),
    ):
        with pytest.raises(ValueError, match="never sends"):
            link.send(message)
    assert len(wire.sent) == 2


def test_connections_are_read():
    given = ["a=b = udpin://127.0.0.1:14540", "van=serial:///dev/ttyUSB0:57600?system=7"]
    assert addresses_of(given, ["van", "a=b"]) == {
        "a=b": ("udpin", "127.0.0.1", 14540, None),
        "van": ("serial", "/dev/ttyUSB0", 57600, 7),
    }


@pytest.mark.parametrize(
    ("connections", "complaint"),
    [
        ([], "`connections` is needed"),
        (["udpin://127.0.0.1:14540"], "should be VEHICLE=ADDRESS"),
        (["hawk=udpin://:14540"], "should be VEHICLE=ADDRESS"),
        (["hawk=udp://127.0.0.1:14540"], "should be VEHICLE=ADDRESS"),
        (["hawk=udpin://127.0.0.1:70000"], "from 1 to 65535"),
        (["hawk=udpin://127.0.0.1:1?system=0"], "from 1 to 255"),
        (["hwak=udpin://127.0.0.1:1"], "did you mean 'hawk'"),
        (["hawk=udpin://127.0.0.1:1", "hawk=udpin://127.0.0.1:2"], "given twice"),
        (["hawk=tcpout://127.0.0.1:1", "van=tcpout://127.0.0.1:1"], "give each its own"),
    ],
)
def test_bad_connections_are_refused(connections, complaint):
    with pytest.raises(InvalidOptionError, match=complaint):
        addresses_of(connections, ["van", "hawk"])


def test_a_port_that_is_taken_or_a_rehearsal_beyond_udp_is_refused(exits):
    link_on(exits, address := Address("udpin", "127.0.0.1", free_port()))
    with pytest.raises(InvalidOptionError, match="cannot be opened"):
        open_transport(address)
    with pytest.raises(InvalidOptionError, match="only over UDP on 127"):
        Radio(Crew(masts()).add_copter("hawk", False), address._replace(scheme="tcpout"), 1)
