"""The crew's sheet: all that there is to do, a line at a time, in the order of the clock."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from drone_mothership_planner.formats.plan_facts.events import Event, Stop
from drone_mothership_planner.formats.plan_facts.link_words import link_words
from drone_mothership_planner.formats.plan_facts.stays import SAME_TIME, ShipTrack, Stay
from drone_mothership_planner.model.clock import clock_text
from drone_mothership_planner.model.mission import Mission
from drone_mothership_planner.model.plan import Plan
from drone_mothership_planner.model.values import Position, spelled
from drone_mothership_planner.model.wording import counted, some_of
from drone_mothership_planner.world.link_figures import LinkFigures
from drone_mothership_planner.world.projection import Projection

# What falls on one moment is done in this order.
_ORDER = [
    "stop",
    "set_up",
    "recover",
    "unplug",
    "charge",
    "swap",
    "launch",
    "serve",
    "break",
    "wait",
    "drive",
]


class Line(NamedTuple):
    """A thing to do, or with the `kind` stop, the heading of the lines that follow."""

    time: float
    kind: str
    deed: str
    details: str = ""
    drone: str | None = None
    position: Position | None = None


def sheet_lines(
    mission: Mission,
    plan: Plan,
    events: Sequence[Event],
    stops: Sequence[Stop],
    links: Sequence[LinkFigures],
) -> list[Line]:
    writer = _Writer(mission, plan, stops, links)
    lines = [*writer.travel(), *(line for event in events for line in writer.work(event))]
    lines.sort(key=lambda line: line.time)
    moments: list[float] = []
    for line in lines:
        is_together = moments and line.time - moments[-1] <= SAME_TIME
        moments.append(moments[-1] if is_together else line.time)
    pairs = zip(moments, lines, strict=True)
    return [line for _, line in sorted(pairs, key=lambda own: (own[0], _ORDER.index(own[1].kind)))]


class _Writer:
    def __init__(
        self, mission: Mission, plan: Plan, stops: Sequence[Stop], links: Sequence[LinkFigures]
    ) -> None:
        self._mission, self._plan, self._stops = mission, plan, stops
        self._links = dict(zip(plan.sortie_numbers, links, strict=True))
        self._sorties = dict(zip(plan.sortie_numbers, plan.sorties, strict=True))
        self._ranges = {drone.id: drone.link_range for drone in mission.aircraft}
        self._recoveries = {
            event.sortie: (event, stop)
            for stop in stops
            for event in stop.events
            if event.kind == "recover"
        }

    def travel(self) -> Iterator[Line]:
        mission = self._mission
        if not (stays := ShipTrack(mission, self._plan, Projection.of(mission)).stays):
            return
        names = {stays[-1]: "the end", stays[0]: "the start"}
        for stop in reversed(self._stops):
            if stay := (first := stop.events[0]).stay:
                names[stay] = f"stop {stop.number}" + f" ({first.place})" * bool(first.place)
        visited = sorted(names, key=lambda stay: (stay.arrive, stay.metres))
        for stay in visited:
            name, until = names[stay], f"until {self._clock(stay.depart)}"
            details = until * (stay.depart > stay.arrive + SAME_TIME)
            yield Line(
                stay.arrive, "stop", name[0].upper() + name[1:], details, None, stay.position
            )
        for here, there in pairwise(visited):
            yield self._drive(here, there, names[there])

    def _drive(self, here: Stay, there: Stay, name: str) -> Line:
        metres = there.metres - here.metres
        way = f"{metres / 1000:.1f} km" if metres >= 950 else f"{metres:.0f} m"
        details = f"be there at {self._clock(there.arrive)}"
        if linked := [
            own.drone
            for own in self._plan.sorties
            if self._ranges[own.drone] and own.start < there.arrive and own.end > here.depart
        ]:
            details += f"; keep to the route and its pace, for the link to {some_of(linked)}"
        verb = "Drive" if self._mission.movement == "roads" else "Move"
        return Line(here.depart, "drive", f"{verb} {way} to {name}", details)

    def work(self, event: Event) -> Iterator[Line]:
        until, drone = f"until {self._clock(event.end)}", event.vehicle if event.sortie else None
        pack, before, after = event.pack, event.battery_before, event.battery
        where = "" if event.stay else f" at {event.place or spelled(event.position)}"
        match event.kind:
            case "launch":
                deed = f"Launch {drone}{where}" + (
                    f" with pack {pack} ({before:.0%})" if pack else ""
                )
                details = self._outlook(event.sortie)
            case "recover":
                deed = f"Recover {drone}{where}"
                details = f"sortie {event.sortie}"
                if after is not None:
                    details += f", {after:.0%} left" + f" in pack {pack}" * bool(pack)
                details += "; ON ITS RESERVE" * self._sorties[event.sortie].on_reserve
                details += "; OUT OF LINK on its way" * bool(self._sorties[event.sortie].loses_link)
            case "swap":
                deed = f"Fit pack {pack} to {drone}" if pack else f"Fit a full battery to {drone}"
                details = f"for sortie {event.sortie}"
            case "charge":
                where *= self._mission.movement == "stations"
                deed = f"Put pack {pack} on {event.charger}{where}"
                details = f"{before:.0%}, {until}"
                unplug = f"Take pack {pack} off {event.charger}"
                yield Line(event.end, "unplug", unplug, f"{after:.0%}")
            case "serve":
                deed, details = f"Serve {event.targets[0]}{where}", until
            case "break":
                deed, details = f"Break of {_minutes(event.end - event.begin)}", until
            case "set_up":
                deed, details = "Set up", f"ready at {self._clock(event.end)}"
            case "wait":
                deed, details = "Wait here", f"{until}, for the radio link"
        yield Line(event.begin, event.kind, deed, details, drone)

    def _outlook(self, number: int) -> str:
        recovery, stop = self._recoveries[number]
        place = f"stop {stop.number}" if recovery.stay else recovery.place
        back = f"back at {self._clock(recovery.begin)}" + f" at {place}" * bool(place)
        targets = counted(len(self._sorties[number].targets), "target")
        return f"sortie {number}, {back}; {targets}; {link_words(self._links[number])}"

    def _clock(self, seconds: float) -> str:
        return clock_text(self._mission.start_time, seconds)


def _minutes(seconds: float) -> str:
    return f"{seconds / 60:.0f} min" if seconds >= 60 else f"{seconds:.0f} s"
