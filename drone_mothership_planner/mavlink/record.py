"""All that the executor must still know after a restart, and the file that keeps it."""

import hashlib
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

from pydantic import BaseModel, ConfigDict, ValidationError

from drone_mothership_planner.formats.files import check_writable, write_atomically
from drone_mothership_planner.mavlink.loads import Load, SortieKey
from drone_mothership_planner.mavlink.progress import Passed, Progress
from drone_mothership_planner.model.errors import InvalidInputError
from drone_mothership_planner.model.fleet import Order
from drone_mothership_planner.model.mission import Mission
from drone_mothership_planner.model.places import Target
from drone_mothership_planner.model.values import Position
from drone_mothership_planner.numerics.arrays import Point

_REMEMBERED_PLANS = 100


@dataclass
class Outing:
    """A drone's time away from the deck: from its take-off until the mothership has it again.

    `key` and `rendezvous` are None while it is not known what it flies.
    """

    began: float
    key: SortieKey | None = None
    rendezvous: Point | None = None
    home_altitude: float | None = None
    has_landed: bool = False


@dataclass
class DroneRecord:
    """`progress` is on the sortie that it holds. `pending` is one that it may hold in part."""

    progress: Progress | None = None
    pending: Load | None = None
    outing: Outing | None = None
    is_lost: bool = False


@dataclass(frozen=True)
class Taken:
    """An order, with the targets as they were known when it came."""

    order: Order
    targets: tuple[Target, ...]


@dataclass
class Record:
    """`current` is the plan in force, and `offered` a later one that has yet to take over.

    `closed` sorties have been begun or given up. `served_before` counts the entries of `served`
    that a fresh plan leaves behind as it takes over. `late_sorties` were planned from the air, and
    are launched from `late_place`. `stop` and `breaks_taken` count within the current plan.
    """

    mission: str
    targets: tuple[Target, ...]
    structures: tuple[Target, ...] = ()
    current: Taken | None = None
    offered: Taken | None = None
    plan_ids: list[str] = field(default_factory=list)
    served: list[str] = field(default_factory=list)
    served_before: int | None = None
    promised: set[str] = field(default_factory=set)
    scanned: dict[str, set[tuple[int, int]]] = field(default_factory=dict)
    closed: set[SortieKey] = field(default_factory=set)
    troubles: list[str] = field(default_factory=list)
    stop: int = 0
    breaks_taken: int = 0
    late_sorties: tuple[int, ...] = ()
    late_place: Position | None = None
    drones: dict[str, DroneRecord] = field(default_factory=dict)

    def drone(self, name: str) -> DroneRecord:
        return self.drones.setdefault(name, DroneRecord())

    def start_afresh(self, plan_id: str) -> None:
        """Forgets the last mission, as a plan that does not continue it takes over."""
        self.served, self.promised = self.served[self.served_before :], set()
        self.closed = {key for key in self.closed if key.plan_id == plan_id}
        self.scanned = {k: own for k, own in self.scanned.items() if k.startswith(f"{plan_id} ")}
        del self.plan_ids[:-_REMEMBERED_PLANS]

    def legs_of(self, plan_id: str, target: str) -> set[tuple[int, int]]:
        """Returns the legs of a line that were flown, as their sorties' and waypoints' numbers."""
        return self.scanned.setdefault(f"{plan_id} {target}", set())

    def credit(self, load: Load, passed: list[Passed]) -> list[str]:
        """Notes the work that was done at some corners, and returns the targets that were skipped."""
        skipped: list[str] = []
        for number, is_done, is_leg_done in passed:
            mark = load.marks[number]
            (self.served if is_done else skipped).extend(mark.serves)
            for target, waypoint in mark.scans:
                legs = self.legs_of(load.key.plan_id, target)
                if not is_leg_done:
                    skipped.append(target)
                elif (leg := (load.key.number, waypoint)) not in legs:
                    legs.add(leg)
                    self.served += [target] * (len(legs) == load.scan_counts[target])
        return [name for name in dict.fromkeys(skipped) if name not in self.served]

    def outline(self) -> object:
        """Returns something that changes whenever the record must be saved at once."""
        drones = [
            (
                own.progress and own.progress.load.key,
                own.pending and own.pending.key,
                own.outing and (own.outing.key, own.outing.has_landed),
                own.is_lost,
            )
            for own in self.drones.values()
        ]
        counts = map(len, (self.plan_ids, self.served, self.closed, self.troubles))
        return id(self.targets), id(self.current), self.stop, self.breaks_taken, *counts, drones


class _File(BaseModel):
    # PX4's yaw is NaN.
    model_config = ConfigDict(ser_json_inf_nan="constants", defer_build=True)

    version: Literal[1] = 1
    record: Record


class RecordFile:
    """Keeps a record in a file. With no `path`, nothing is kept."""

    def __init__(self, path: Path | None, mission: Mission) -> None:
        self._path, self._mission = path, mission
        # Marks are in the mission's own frame, and were judged by its zones and targets.
        text = mission.model_dump_json(exclude={"roads", "locations"})
        self._fingerprint = hashlib.sha256(text.encode()).hexdigest()
        self.notice = self.fault = ""

    def read(self) -> Record:
        """Returns the saved record, or a new one. A file that is not used is kept beside the new."""
        fresh = Record(self._fingerprint, self._mission.targets)
        if not (path := self._path):
            return fresh
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            check_writable(path)
            if not path.exists():
                return fresh
            try:
                record = _File.model_validate_json(path.read_bytes()).record
            except ValidationError:
                raise InvalidInputError(
                    f"{path}: is not this executor's record; move it, or give another `state_file`"
                ) from None
            if record.mission == self._fingerprint:
                return record
            aside = path.replace(path.with_name(f"{path.name}.{record.mission[:8]}.old"))
        except OSError as error:
            raise InvalidInputError(f"{path}: cannot be used as `state_file`: {error}") from None
        self.notice = f"{path} was of another mission, and is now {aside.name}"
        return fresh

    def write(self, record: Record) -> None:
        """Saves the record. A full disk must not end a flight, so a failure only shows in `fault`."""
        if self._path:
            try:
                write_atomically(self._path, _File(record=record).model_dump_json())
                self.fault = ""
            except InvalidInputError as error:
                self.fault = f"a restart would lose the mission's progress: {error}"
