"""Makes one autopilot hold a sortie, and finds out which one it holds."""

import math
from collections.abc import Callable, Iterable, Sequence
from typing import Any

from drone_mothership_planner.formats.mavlink import Item
from drone_mothership_planner.mavlink import transfers
from drone_mothership_planner.mavlink.link import Link
from drone_mothership_planner.mavlink.loads import Load, SortieKey
from drone_mothership_planner.mavlink.record import DroneRecord
from drone_mothership_planner.mavlink.transfers import LIST_NAMES, MISSION, Steps, TransferError
from drone_mothership_planner.model.errors import MothershipError

_FIRST_RETRY, _LAST_RETRY = 1.0, 16.0
# Another ground station may change the mission, and we may hear nothing of it.
_REREAD_SECONDS = 60.0


class Loader:
    """Runs one transfer at a time. `is_verified` if the record says truly what the autopilot holds.

    `adopt` is told which sortie it holds, if any; `save` is called before anything is overwritten.
    While `is_changing`, it is unknown which sortie the autopilot's item numbers are of.
    """

    def __init__(
        self,
        link: Link,
        record: DroneRecord,
        adopt: Callable[[Load | None], None],
        save: Callable[[], None],
    ) -> None:
        self._link, self._record, self._adopt, self._save = link, record, adopt, save
        self._task: Steps[None] | None = None
        self._written: dict[int, Sequence[Item]] = {}
        self._signs: object = None
        self._wanted: SortieKey | None = None
        self._next_try, self._verified_at, self._retry = 0.0, -math.inf, _FIRST_RETRY
        self.loading: Load | None = None
        self.is_verified = self.is_switching = False
        self.is_changing = record.pending is not None
        self.fault, self.failures = "", 0

    @property
    def is_busy(self) -> bool:
        return self._task is not None

    def step(self, message: Any) -> None:
        if message and message.get_type() == "MISSION_CURRENT" and not self._task:
            signs = message.total, self._link.foreign_transfers
            self.is_verified &= self._signs in (None, signs)
            self._signs = signs
        if not self._task:
            return
        try:
            self._task.send(message)
        except StopIteration:
            self._end()
            self.is_verified, self._verified_at = True, self._link.now
            self.fault, self._retry = "", _FIRST_RETRY
        except MothershipError as error:
            self.interrupt(str(error))
            self._next_try = self._link.now + self._retry
            self._retry = min(2 * self._retry, _LAST_RETRY)

    def interrupt(self, fault: str = "") -> None:
        """Ends any transfer. What the autopilot holds is in doubt until it has been read."""
        if self._task:
            for kind in LIST_NAMES:
                transfers.cancel(self._link, kind)
            if fault:
                self.fault, self.failures = fault, self.failures + 1
        self._end()
        self.is_verified, self._next_try = False, 0.0

    def keep_loaded(self, load: Load) -> None:
        """Sees to it that a disarmed drone holds a sortie, from its first item."""
        held, now = self._record.progress, self._link.now
        if self._task and load.is_like(self.loading):
            return
        if self._task:
            self.interrupt()
        if load.key != self._wanted:
            self._wanted, self._next_try, self._retry = load.key, 0.0, _FIRST_RETRY
        is_held = held is not None and load.is_like(held.load)
        current = self._link.telemetry.fresh("MISSION_CURRENT")
        if not is_held or (current and current.seq > load.first):
            self.is_verified = False
        if now >= (self._verified_at + _REREAD_SECONDS if self.is_verified else self._next_try):
            self.loading = load
            self._start(self._load(load))

    def keep_identified(self, candidates: Callable[[], Iterable[Load]]) -> None:
        """Reads an armed drone's mission if it is in doubt. Only a confirmed change is written."""
        if self.loading:
            was_verified = self.is_verified
            self.interrupt("it was armed during an upload" * (self._record.pending is not None))
            self.is_verified = was_verified
        if not (self._task or self.is_verified) and self._link.now >= self._next_try:
            self._start(self._identify(candidates))

    def switch(self, load: Load, both: Sequence[Item] | None, guard: Callable[[], None]) -> None:
        """Changes the sortie in flight, unless `guard` raises at the last moment.

        `both` is the mission that ArduPilot holds until the new sortie has been read back.
        """
        self.is_switching, self.fault = True, ""
        self._start(self._switch(load, both, guard))

    def _start(self, task: Steps[None]) -> None:
        self._task = task
        self.step(None)

    def _end(self) -> None:
        self._task = self.loading = self._signs = None
        self.is_switching = False

    def _load(self, load: Load) -> Steps[None]:
        record = self._record
        known = (record.pending, record.progress and record.progress.load)
        may_hold_it = any(own and own.key == load.key for own in known)
        for kind, items in load.lists.items():
            if (may_hold_it or self._is_written(kind, items)) and (
                yield from self._holds(load, kind)
            ):
                continue
            self.is_verified, record.pending = False, load
            self._adopt(None)
            self._save()
            yield from self._write(load, kind, items)
        if record.pending or not self.is_verified:
            yield from self._rewind(load)
        record.pending, self.is_changing = None, False
        self._adopt(load)

    def _rewind(self, load: Load) -> Steps[None]:
        """Sets the first item as current. A vehicle that never names its item need not confirm it."""
        try:
            yield from transfers.set_current(self._link, load.first, lambda seq: seq <= load.first)
        except TransferError:
            if self._link.telemetry.names_its_item:
                raise

    def _switch(
        self, load: Load, both: Sequence[Item] | None, guard: Callable[[], None]
    ) -> Steps[None]:
        def commit() -> None:
            guard()
            self.is_changing = True

        self._record.pending = load
        is_ardupilot = load.autopilot == "ardupilot"
        if is_ardupilot and not both:
            self._adopt(None)
        self._save()
        if is_ardupilot:
            yield from self._write(load, MISSION, both or load.items)
            commit()
            second = load.marks[min(2, len(load.marks) - 1)].seq
            is_there = load.has_item if both else lambda seq: load.first <= seq <= second
            yield from transfers.set_current(self._link, load.first, is_there)
        else:
            yield from self._write(load, MISSION, load.items, commit)
        self.is_changing = False
        self._adopt(load)
        yield from self._complete(load, is_mission_done=not both)

    def _identify(self, candidates: Callable[[], Iterable[Load]]) -> Steps[None]:
        record = self._record
        read = yield from transfers.download(self._link, MISSION)
        held, pending = record.progress and record.progress.load, record.pending
        if (seq := (yield from transfers.next_current(self._link))) is None:
            if pending and pending.autopilot == "ardupilot":
                raise TransferError("it does not say which item it is at")
            seq = -1
        known = [own for own in (held, pending) if own and own.is_in(read)]
        # ArduPilot may hold both, and only its current item shows which it flies.
        known.sort(key=lambda own: not own.has_item(seq))
        if pending in known and pending and pending.first > 1 and not pending.has_item(seq):
            known.remove(pending)
        if len(known) == 2 and known[0].first == known[1].first:
            known.reverse()
        found = known[0] if known else next((own for own in candidates() if own.is_in(read)), None)
        self.is_changing = False
        self._adopt(found)
        if found and found is pending and not found.takes_off:
            self.is_switching = True
            yield from self._complete(found, is_mission_done=found.autopilot != "ardupilot")
        elif found and found is pending:
            for kind in found.lists.keys() - {MISSION}:
                if not (yield from self._holds(found, kind)):
                    raise TransferError(f"it was armed before it had its {LIST_NAMES[kind]}")
        record.pending = None

    def _complete(self, load: Load, is_mission_done: bool) -> Steps[None]:
        """Sends the rest of a change that has taken effect."""
        for kind, items in load.lists.items():
            if kind == MISSION and is_mission_done:
                continue
            if not (self._is_written(kind, items) and (yield from self._holds(load, kind))):
                yield from self._write(load, kind, items)
                if kind == MISSION and load.first > 1:
                    yield from self._resume(load)
        self._record.pending = None

    def _resume(self, load: Load) -> Steps[None]:
        """Jumps back into the new sortie, if an upload has sent the autopilot to the old one."""
        seq, progress = (yield from transfers.next_current(self._link)), self._record.progress
        if seq is not None and seq < load.first:
            after = load.marks[progress.corner - 1].seq if progress and progress.corner else 0
            yield from transfers.set_current(self._link, max(after + 1, load.first), load.has_item)

    def _is_written(self, kind: int, items: Sequence[Item]) -> bool:
        return kind in self._written and not transfers.difference(items, self._written[kind])

    def _holds(self, load: Load, kind: int) -> Steps[bool]:
        return not (yield from self._difference(load, kind, load.lists[kind]))

    def _write(
        self,
        load: Load,
        kind: int,
        items: Sequence[Item],
        commit: Callable[[], None] = lambda: None,
    ) -> Steps[None]:
        self._written.pop(kind, None)
        yield from transfers.upload(self._link, kind, items, commit)
        if fault := (yield from self._difference(load, kind, items)):
            raise TransferError(f"the {LIST_NAMES[kind]} reads back wrong: {fault}")
        self._written[kind] = items

    def _difference(self, load: Load, kind: int, items: Sequence[Item]) -> Steps[str | None]:
        read = yield from transfers.download(self._link, kind)
        # ArduPilot puts its own home in place of the first item.
        has_home = kind == MISSION and load.autopilot == "ardupilot"
        return transfers.difference(items, read, int(has_home))
