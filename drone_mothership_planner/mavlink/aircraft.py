"""One drone: where it is, whether it has left the deck, and what it has done."""

import math
from collections.abc import Callable, Sequence
from typing import Any

from drone_mothership_planner.mavlink.link import Link
from drone_mothership_planner.mavlink.loader import Loader
from drone_mothership_planner.mavlink.loads import Load
from drone_mothership_planner.mavlink.progress import Passed, Progress, Sighting
from drone_mothership_planner.mavlink.record import Outing, Record
from drone_mothership_planner.mavlink.settings import Settings
from drone_mothership_planner.model.fleet import VehicleState
from drone_mothership_planner.model.values import Position
from drone_mothership_planner.model.vehicles import Drone
from drone_mothership_planner.model.wording import some_of
from drone_mothership_planner.world.frames import MapFrame

# A landing is judged with a position from after it, and with a battery if one comes this soon.
_SETTLING_SECONDS = 2.0
# A battery that has gained this much has been swapped.
_SWAPPED = 0.03


class Aircraft:
    """Follows a drone through its link. `seen` is its last sighting, however old.

    Times other than the link's are seconds of the plan, on a clock that does not restart with it.
    """

    def __init__(
        self,
        drone: Drone,
        link: Link,
        whole: Record,
        frame: MapFrame,
        settings: Settings,
        save: Callable[[], None],
    ) -> None:
        self.id, self.link, self.telemetry = drone.id, link, link.telemetry
        self._drone, self._whole, self._frame, self._settings = drone, whole, frame, settings
        self.record = whole.drone(drone.id)
        self.loader = Loader(link, self.record, self._adopt, save)
        self.seen: Sighting | None = None
        self.position: Position | None = None
        self.dropouts, self._was_connected = 0, False
        self._time = 0.0
        self._before_change: Sighting | None = None
        self._disarmed_at: float | None = None
        self._landed: tuple[float, float] | None = None

    @property
    def is_flying(self) -> bool:
        return bool(self.record.outing and not self.record.outing.has_landed)

    @property
    def is_parked(self) -> bool:
        """Whether it is known to be on the ground and disarmed, so that an upload starts nothing."""
        return self.telemetry.is_armed is False and not self.is_flying

    @property
    def load(self) -> Load | None:
        return self.record.progress.load if self.record.progress else None

    @property
    def obstacle(self) -> str:
        """Why nothing can be sent to it, if that is so."""
        link, telemetry = self.link, self.telemetry
        if not telemetry.is_connected:
            silence = "is silent" if telemetry.heard_at > -math.inf else "has not been heard"
            return silence + f" ({link.transport.fault})" * bool(link.transport.fault)
        if others := link.other_systems:
            systems = some_of([str(own) for own in (link.system, *others)])
            return f"has the systems {systems} on its address; name one with ?system=N"
        return "" if telemetry.is_multirotor else "is no multirotor, and the sorties are for one"

    @property
    def is_at_rendezvous(self) -> bool:
        outing = self.record.outing
        return bool(outing and outing.rendezvous and self._is_within_reach(outing.rendezvous))

    def is_near(self, places: Sequence[Position]) -> bool:
        return any(map(self._is_within_reach, self._frame.to_metres(places).tolist()))

    def _is_within_reach(self, point: Sequence[float]) -> bool:
        """The mothership and the drone may each be off a stop by its radius."""
        reach = 2 * self._settings.stop_radius
        return self.seen is not None and math.dist(self.seen.point, point) <= reach

    def holds(self, load: Load | None) -> bool:
        """Whether this very sortie was read back from it, with its fence and its rally point."""
        is_sure = self.loader.is_verified and not self.record.pending and not self.obstacle
        return bool(is_sure and load and load.is_like(self.load))

    def is_launching(self) -> bool:
        outing, progress = self.record.outing, self.record.progress
        if not (outing and self.is_flying and progress and progress.load.takes_off):
            return False
        return not progress.corner and self._time < outing.began + progress.load.launch_seconds

    def poll(self, now: float, time: float) -> None:
        self._time = time
        for message in self.link.receive(now):
            self._follow(message)
            self.loader.step(message)
        if self._was_connected and not self.telemetry.is_connected:
            self.dropouts += 1
            self.loader.interrupt("the link dropped during a transfer")
        self._was_connected = self.telemetry.is_connected
        self.loader.step(None)

    def state(self, is_aboard: bool | None) -> VehicleState:
        """Returns its fresh facts. `is_aboard` is what holds if it is parked."""
        telemetry, outing = self.telemetry, self.record.outing
        fix, battery = telemetry.fix, telemetry.battery
        is_airborne = True if self.is_flying else telemetry.is_armed
        if self.is_parked:
            is_airborne = None if is_aboard is None else not is_aboard
        altitude, ready_in = None, 0.0
        if fix and self.is_flying and outing and outing.home_altitude is not None:
            altitude = outing.home_altitude + fix.height
        if is_airborne is False and self._landed and (battery or 0) < self._landed[1] + _SWAPPED:
            ready_in = max(self._landed[0] + self._drone.swap_time - self._time, 0.0)
        position = self.position if fix else None
        return VehicleState(self.id, position, battery, is_airborne, False, ready_in, altitude)

    def _follow(self, message: Any) -> None:
        kind, fix = message.get_type(), self.telemetry.fix
        is_sighting = kind == "GLOBAL_POSITION_INT" and fix and not self.telemetry.age("fix")
        if is_sighting and fix:
            self.position = self._frame.adopt(fix.place)
            x, y = self._frame.to_metres([self.position])[0].tolist()
            if self.seen and fix.time < self.seen.its_time - self.telemetry.timeout:
                self.loader.interrupt("the autopilot restarted during a transfer")
            self.seen = Sighting((x, y), fix.time, self._time, self.telemetry.battery)
        if not self.seen:
            return
        if not self.loader.is_changing:
            self._before_change = self.seen
        self._follow_phase(self.seen)
        if not (progress := self.record.progress):
            return
        if self.is_flying and (self.loader.is_changing or self.telemetry.is_armed is not True):
            return
        if not self.is_flying:
            self._look_for_unheard_flight(progress, self.seen)
        elif is_sighting:
            self._credit(progress.load, progress.note_sighting(self.seen))
            if not self.telemetry.fresh("MISSION_CURRENT"):
                self._credit(progress.load, progress.note_sighting_by_reports(self.seen))
        elif kind == "MISSION_CURRENT" and self.seen.our_time >= progress.confirmed.our_time:
            progress.note_current(message.seq, self.seen)
        elif kind == "MISSION_ITEM_REACHED":
            progress.note_reached(message.seq, self.seen)

    def _follow_phase(self, seen: Sighting) -> None:
        telemetry = self.telemetry
        if telemetry.is_in_the_air and not self.is_flying:
            self._set_out()
        if not (self.is_flying and telemetry.is_armed is False):
            self._disarmed_at = None
            return
        self._disarmed_at = telemetry.now if self._disarmed_at is None else self._disarmed_at
        since = telemetry.now - self._disarmed_at
        has_battery = telemetry.age("SYS_STATUS") < since or since > _SETTLING_SECONDS
        if telemetry.age("fix") < since and has_battery:
            self._land(seen._replace(battery=telemetry.battery))

    def _look_for_unheard_flight(self, progress: Progress, seen: Sighting) -> None:
        """Detects a whole sortie that was flown in silence, by its place and its use of the battery."""
        before, battery = progress.confirmed, self.telemetry.battery
        if not self.is_parked or battery is None or self.telemetry.age("fix"):
            return
        load, unheard = progress.load, seen.its_time - before.its_time
        if unheard > load.marks[-1].arrive / 2 and before.battery is not None:
            has_gone = math.dist(seen.point, load.marks[-1].point) <= self._settings.stop_radius
            if has_gone and before.battery - battery > max(load.use / 2, _SWAPPED):
                self._set_out()
                return
        progress.anchor = progress.confirmed = seen._replace(battery=battery)

    def _set_out(self) -> None:
        self.record.outing, self._landed = Outing(self._time), None
        self._name_outing()

    def _name_outing(self) -> None:
        if (outing := self.record.outing) and self.is_flying:
            load = self.load
            outing.key = load.key if load else None
            if load:
                outing.rendezvous, outing.home_altitude = load.marks[-1].point, load.home_altitude
                self._whole.closed.add(load.key)

    def _land(self, seen: Sighting) -> None:
        outing, progress = self.record.outing, self.record.progress
        assert outing
        if progress:
            # After a hold at its end, the pilot takes it to a deck that has moved on.
            is_there = self.is_at_rendezvous or progress.load.ends_in_hold
            self._credit(progress.load, progress.note_landing(seen, is_there))
        outing.has_landed, self._landed = True, (self._time, seen.battery or 0.0)
        self.loader.interrupt()
        self.loader.is_changing = False
        self.record.progress = self.record.pending = None

    def _adopt(self, load: Load | None) -> None:
        if load is None:
            self.record.progress = None
        elif not load.is_like(self.load):
            last = self.record.progress.confirmed if self.record.progress else self.seen
            # A drone on the deck may have no position yet, and its first then takes this one's place.
            start = (
                self._before_change or last or Sighting(load.marks[0].point, 0, self._time, None)
            )
            self.record.progress = Progress(load, start, start)
        self._name_outing()

    def _credit(self, load: Load, passed: list[Passed]) -> None:
        if skipped := self._whole.credit(load, passed):
            self._whole.troubles.append(f"{self.id} was not seen to do {some_of(skipped)}")
