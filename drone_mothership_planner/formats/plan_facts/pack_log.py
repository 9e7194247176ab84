"""Each battery pack's day: the drones and the chargers that it is in, and its charge."""

from dataclasses import dataclass

from drone_mothership_planner.formats.plan_facts.stays import SAME_TIME
from drone_mothership_planner.model.mission import Mission
from drone_mothership_planner.model.packs import Pool
from drone_mothership_planner.model.plan import Charging, Plan, Sortie
from drone_mothership_planner.model.vehicles import Drone

_NEAR = 0.02
_Span = tuple[Sortie | Charging, int]


@dataclass(frozen=True)
class PackUse:
    """A pack's time in a sortie or on a charger, with the share of its charge before and after.

    `number` is the sortie's, and `charger` counts from 1 within the pack's pool. One of them is 0.
    """

    pack: str
    pool: str
    begin: float
    end: float
    before: float
    after: float
    sortie: Sortie | None = None
    number: int = 0
    charger: int = 0


def pack_log(mission: Mission, plan: Plan) -> dict[str, list[PackUse]]:
    """Lists the uses of each pack that a plan flies or charges, in the order of time.

    Another program may name the packs its own way, so a pack is of the pool that flies it.
    """
    pools, log = mission.pools, dict[str, list[PackUse]]()
    pool_of = {drone: pool.id for pool in pools for drone in pool.drones}
    owners = {pack.id: pool.id for pool in pools for pack in pool.packs}
    owners |= {s.pack: pool_of[s.drone] for s in plan.sorties if s.pack and s.drone in pool_of}
    for pool in pools:
        numbered = zip(plan.sorties, plan.sortie_numbers, strict=True)
        spans: list[_Span] = [own for own in numbered if own[0].drone in pool.drones]
        spans += [(c, 0) for c in plan.charging or () if owners.get(c.pack, pool.id) == pool.id]
        spans.sort(key=lambda span: (span[0].start, span[0].end))
        drone = next(own for own in mission.aircraft if own.id in pool.drones)
        log |= _log_of(pool, drone, spans)
    return log


def _log_of(pool: Pool, drone: Drone, spans: list[_Span]) -> dict[str, list[PackUse]]:
    log: dict[str, list[PackUse]] = {pack.id: [] for pack in pool.packs}
    busy_until: list[float] = []
    for span, number in spans:
        uses = log.setdefault(name := span.pack or "", [])
        before = uses[-1].after if uses else _first_charge(pool, drone, name, spans)
        sortie, charger = None, 0
        if isinstance(span, Sortie):
            sortie, after = span, span.waypoints[-1].battery
            if after is None:
                after = before - (span.end - span.start) / drone.endurance
        else:
            after = min(before + _gain(pool, span), 1.0)
            free = (n for n, end in enumerate(busy_until, 1) if end <= span.start + SAME_TIME)
            charger = next(free, len(busy_until) + 1)
            busy_until[charger - 1 : charger] = [span.end]
        uses.append(
            PackUse(name, pool.id, span.start, span.end, before, after, sortie, number, charger)
        )
    return {name: uses for name, uses in log.items() if uses}


def _gain(pool: Pool, charging: Charging) -> float:
    return (charging.end - charging.start) / pool.charge_time if pool.charge_time else 0.0


def _first_charge(pool: Pool, drone: Drone, name: str, spans: list[_Span]) -> float:
    """Returns a pack's charge at time 0: that of the pool's pack which best fits its first sortie."""
    packs = sorted(pool.packs, key=lambda pack: (pack.id != name, -pack.battery))
    gained = 0.0
    for span, _ in spans if min(pack.battery for pack in packs) < 1 else ():
        if span.pack == name and isinstance(span, Charging):
            gained += _gain(pool, span)
        elif span.pack == name and isinstance(span, Sortie):
            if span.waypoints[0].battery is not None:
                charge = span.battery_curve(drone)[0][1]
                packs.sort(key=lambda own: abs(min(own.battery + gained, 1) - charge) // _NEAR)
            break
    return packs[0].battery
