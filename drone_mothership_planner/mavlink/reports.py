"""What the executor tells the planner and the operator."""

from collections.abc import Iterator
from typing import Literal, NamedTuple

from drone_mothership_planner.mavlink.aircraft import Aircraft
from drone_mothership_planner.mavlink.executor import Executor
from drone_mothership_planner.mavlink.link import Link
from drone_mothership_planner.mavlink.loads import SortieKey
from drone_mothership_planner.model.fleet import MissionStatus, VehicleState
from drone_mothership_planner.model.wording import some_of

Level = Literal["ok", "warning", "error"]


class Health(NamedTuple):
    part: str
    level: Level
    text: str
    facts: dict[str, object]


class Reporter:
    def __init__(self, executor: Executor) -> None:
        self._executor = executor
        self._reported: dict[str, float] = {}
        self._was_restarted = executor.is_dormant

    def states(self) -> Iterator[tuple[VehicleState, float]]:
        """Yields each state with its age in seconds. A vehicle that has said nothing new has none."""
        executor, ship = self._executor, self._executor.mission.mothership.id
        if (link := executor.ship_link) and executor.deck.position and self._has_news(ship, link):
            yield VehicleState(ship, executor.deck.position), _age(link)
        for name in (own.id for own in executor.mission.aircraft):
            drone = executor.drones.get(name)
            if executor.is_lost(name) and not executor.is_dormant:
                yield VehicleState(name, is_lost=True), 0.0
            elif drone and self._has_news(name, drone.link) and not drone.link.other_systems:
                if not executor.is_lost(name):
                    yield drone.state(self._is_aboard(drone)), _age(drone.link)

    def status(self) -> MissionStatus | None:
        """Names the plan that is being flown, which is not the latest until that has taken over."""
        executor, record, plan = self._executor, self._executor.record, self._executor.current
        scale, notes = executor.settings.time_scale, list(record.troubles)
        if refused := executor.refused:
            notes.append(f"plan {refused[0].id} was refused: {refused[1]}")
        served = tuple(dict.fromkeys(record.served))
        extras: dict[str, object] = {}
        if later := executor.waiting or (executor.offered and executor.offered.order):
            extras["offered_plan"] = later.id
            notes.append(f"plan {later.id} has yet to take over")
        if flying := {
            own.id: outing.key.plan_id if outing.key else None
            for own in executor.drones.values()
            if own.is_flying and (outing := own.record.outing)
        }:
            extras["flying"] = flying
        if not plan:
            if not (refused or executor.offered):
                return None
            # A refusal is the end of a first plan. One that is only offered is not flown yet.
            name = refused[0].id if refused and not executor.offered else ""
            state: Literal["running", "completed", "failed"] = "failed" if name else "running"
            return MissionStatus(name, state, served, "; ".join(notes), 0.0, scale, extras)
        state = "running"
        if self._has_ended():
            notes += [f"not served: {some_of(missed)}"] if (missed := self._missed()) else []
            # A drone that was planned for, and is not back, fails it too.
            is_short = any(executor.is_lost(own.drone) for own in plan.plan.sorties)
            state = "failed" if missed or is_short or plan.plan.stranded else "completed"
        elapsed = max(executor.time_in(plan), 0.0)
        return MissionStatus(plan.order.id, state, served, "; ".join(notes), elapsed, scale, extras)

    def health(self) -> list[Health]:
        executor = self._executor
        found = [self._of_mission(), *map(self._of_drone, executor.drones.values())]
        if executor.mission.movement != "stations":
            is_fresh, link = executor.deck.is_fresh, executor.ship_link
            text = "fresh" if is_fresh else "has no fresh position, so no drone is launched"
            if link and not is_fresh and link.transport.fault:
                text += f" ({link.transport.fault})"
            found.append(
                Health(executor.mission.mothership.id, "ok" if is_fresh else "warning", text, {})
            )
        return found

    def _has_news(self, name: str, link: Link) -> bool:
        last, self._reported[name] = self._reported.get(name), link.telemetry.heard_at
        return link.telemetry.is_connected and last != link.telemetry.heard_at

    def _is_aboard(self, drone: Aircraft) -> bool | None:
        """One that waits at its rendezvous is not recovered yet; one that is elsewhere is neither."""
        if not drone.record.outing:
            return True
        if drone.is_at_rendezvous:
            return not self._executor.deck.is_fresh
        return None

    def _has_ended(self) -> bool:
        executor, plan = self._executor, self._executor.current
        if not plan or executor.offered or executor.drones_out():
            return False
        if any(executor.open_sorties(drone.id) for drone in plan.mission.aircraft):
            return False
        return executor.mothership.has_finished

    def _missed(self) -> list[str]:
        record, plan = self._executor.record, self._executor.current
        assert plan
        planned = {name for sortie in plan.plan.sorties for name in sortie.targets}
        dropped = {entry.target for entry in plan.plan.unserved}
        earlier = record.promised & {target.id for target in record.targets}
        # Of a line that is planned only in part, that part is still owed.
        done = {name for name in planned & dropped if plan.is_scanned(name, record)}
        return sorted(((planned - done) | (earlier - dropped)) - set(record.served))

    def _of_mission(self) -> Health:
        executor, record = self._executor, self._executor.record
        facts: dict[str, object] = {
            "plan": executor.current.order.id if executor.current else "",
            "offered plan": executor.offered.order.id if executor.offered else "",
            "targets served": len(set(record.served)),
            "restarted": self._was_restarted,
        }
        refused = executor.refused
        unlinked = [
            own.id
            for own in executor.mission.aircraft
            if own.id not in executor.drones and executor.open_sorties(own.id)
        ]
        cases: list[tuple[object, Level, str]] = [
            (
                refused,
                "error",
                f"plan {refused[0].id} was refused: {refused[1]}" if refused else "",
            ),
            (executor.record_file.fault, "error", executor.record_file.fault),
            (executor.is_dormant, "warning", "has restarted, and waits to hear the plan again"),
            (record.troubles, "error", "; ".join(record.troubles)),
            (unlinked, "error", f"no entry in `connections`: {some_of(unlinked)}"),
            (executor.offered, "warning", "a new plan has yet to take over"),
            (
                executor.current,
                "ok",
                "resumed after a restart" if self._was_restarted else "flying",
            ),
            (True, "ok", "waiting for a plan"),
        ]
        return next(Health("mission", level, text, facts) for is_so, level, text in cases if is_so)

    def _name_of(self, key: SortieKey) -> str:
        plans = filter(None, (self._executor.current, self._executor.offered))
        plan = next((own for own in plans if own.order.id == key.plan_id), None)
        return (
            f"{f'sortie {plan.name_of(key.number)}' if plan else 'a sortie'} of plan {key.plan_id}"
        )

    def _of_drone(self, drone: Aircraft) -> Health:
        executor, telemetry, loader = self._executor, drone.telemetry, drone.loader
        is_ready = drone.is_parked and drone.holds(executor.next_loads.get(drone.id))
        load, is_connected = drone.load, telemetry.is_connected
        facts: dict[str, object] = {
            "ready": is_ready,
            "system": drone.link.system or "",
            "autopilot": telemetry.autopilot if is_connected else "",
            "holds": self._name_of(load.key) if load else "",
            "link dropouts": drone.dropouts,
            "failed transfers": loader.failures,
            "warnings": "; ".join(load.warnings) if load else "",
        }
        fault = executor.switch_faults.get(drone.id) or loader.fault
        is_strange = is_connected and not telemetry.is_known_autopilot
        cases: list[tuple[object, Level, str]] = [
            (drone.record.is_lost, "error", "lost"),
            (
                drone.obstacle,
                "error" if drone.is_flying or is_connected else "warning",
                drone.obstacle,
            ),
            (fault, "error", fault),
            (drone.is_flying and loader.is_verified and not load, "error", "flies no known sortie"),
            (is_strange, "warning", "is neither PX4 nor ArduPilot, and is treated as PX4"),
            (is_ready, "ok", "ready"),
            (loader.is_busy, "ok", "transferring"),
            (True, "ok", "flying" if drone.is_flying else "on the ground"),
        ]
        return next(Health(drone.id, level, text, facts) for is_so, level, text in cases if is_so)


def _age(link: Link) -> float:
    """Returns the age of the position, which the other facts then share."""
    return link.telemetry.age("fix") if link.telemetry.fix else 0.0
