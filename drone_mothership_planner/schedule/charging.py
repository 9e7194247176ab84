"""Which pack each sortie of a timetable takes, with what charge, and when packs are on a charger."""

from collections import defaultdict

from drone_mothership_planner.model.packs import Pool
from drone_mothership_planner.model.plan import Charging
from drone_mothership_planner.model.vehicles import Pack
from drone_mothership_planner.numerics.sentinels import NONE
from drone_mothership_planner.schedule.packs import NOW
from drone_mothership_planner.schedule.steps import LAUNCH
from drone_mothership_planner.schedule.timetable import Timetable
from drone_mothership_planner.world.world import World

# A shorter time on a charger is rounding.
_SHORTEST_CHARGE = 1e-6


class Ledger:
    """The packs' true charges, which are never below those that the timing counted on.

    Sorties must be entered in the order of their launches.
    """

    def __init__(self, world: World, table: Timetable) -> None:
        self._table, stock = table, table.deck.stock
        self._packs: list[tuple[Pool, Pack]] = [
            (pool, pool.packs[number])
            for pool, own in zip(world.pools, stock.pools[NOW], strict=True)
            for number in stock.packs["number"][NOW, own["first"] : own["stop"]]
        ]
        self._levels = [pack.battery for _, pack in self._packs]
        log = stock.log[: stock.pools["logged"][NOW, 0]].tolist() if world.pools else []
        self._log = sorted(log, key=lambda entry: entry[1])
        self._pending: dict[int, list[tuple[float, float]]] = defaultdict(list)
        for pack, start, end in reversed(self._log):
            self._pending[pack].append((start, end))

    def take(self, recovery: int) -> tuple[int, float | None]:
        """Returns the pack of the sortie that ends at a step, and its charge; NONE for no limit."""
        steps, table = self._table.steps, self._table
        launch = steps["follows"][recovery]
        drone = table.routing.flights[steps["subject"][recovery]].drone
        pack = int(table.deck.stock.carried["pack"][drone])
        if pack == NONE or launch == NONE:
            return pack, None
        pack = int(steps["pack"][launch])
        pending, seconds = self._pending[pack], self._packs[pack][0].charge_time or 1.0
        while pending and pending[-1][0] < steps["begin"][launch]:
            start, end = pending.pop()
            self._levels[pack] = min(self._levels[pack] + (end - start) / seconds, 1.0)
        return pack, self._levels[pack]

    def put_back(self, pack: int, charge: float) -> str:
        """Notes what a sortie leaves in its pack, and returns the pack's name."""
        self._levels[pack] = charge
        return self._packs[pack][1].id

    @property
    def charging(self) -> tuple[Charging, ...]:
        """The charges, but for those that would begin after the last launch."""
        steps = self._table.steps
        last = steps["begin"][steps["action"] == LAUNCH].max(initial=0.0)
        return tuple(
            Charging(pack=self._packs[pack][1].id, start=start, end=end)
            for pack, start, end in self._log
            if end - start > _SHORTEST_CHARGE and start < last
        )
