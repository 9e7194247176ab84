"""The rule `single_visit` as a mixed-integer programme, with a variable for each possible sortie.

Stops are the tasks' numbers, then START and END. The mothership takes `("arc", i, j)`. Each drone is
a unit of flow from START to END, over `("aboard", drone, i, j)` and over its sorties. Times are
shares of the horizon, which keeps every big-M at 2.
"""

from collections import defaultdict
from collections.abc import Hashable
from itertools import permutations
from typing import Any

import numpy as np

from drone_mothership_planner.numerics.sentinels import NONE, UNREACHABLE
from drone_mothership_planner.planners.at_targets import earlier_twins
from drone_mothership_planner.planners.exact.linear import Programme
from drone_mothership_planner.planners.exact.sortie_options import Option, sortie_options
from drone_mothership_planner.schedule.routing import Flight, Routing, Step, Visit
from drone_mothership_planner.search.budget import Budget
from drone_mothership_planner.search.lns.problem import Problem

_BIG = 2.0


class SingleVisits:
    """The programme. Building it takes seconds, and raises `TimeoutError` if the budget runs out.

    It leaves out sorties that no plan which costs at most `dearest` can have.
    """

    def __init__(
        self, problem: Problem, horizon: float, budget: Budget, dearest: float = np.inf
    ) -> None:
        self._budget = budget
        self._problem, self._horizon, self._data = problem, horizon, problem.data
        data, size = problem.data, len(problem.work)
        self._start, self._end = size, size + 1
        standing = {
            task: int(data.tasks["place"][task])
            for task in range(size)
            if data.tasks["place"][task] != NONE
        }
        self._place = {
            **standing,
            self._start: int(data.rules["first"]),
            self._end: int(data.rules["last"]),
        }
        self._pairs = [
            (i, j) for i, j in permutations(self._place, 2) if i != self._end and j != self._start
        ]
        self._drones = data.drones.view(np.recarray)
        self._sorties = self._possible_sorties(dearest)
        self.programme = Programme()
        self._add_variables()
        self._route_the_mothership()
        self._serve_each_target_once()
        for drone in range(len(data.drones)):
            self._route_the_drone(drone)
            self._time_the_drone(drone)

    @property
    def uncollected_reward(self) -> list[tuple[Hashable, float]]:
        return [
            (("served", task), -float(reward))
            for task, reward in enumerate(self._data.tasks["reward"])
        ]

    @property
    def cost(self) -> list[tuple[Hashable, float]]:
        rules, metres, place = self._data.rules, self._data.drive_metres, self._place
        return [
            (("leave", self._end), rules["cost_per_second"] * self._horizon),
            *((("sortie", number), sortie.cost) for number, sortie in enumerate(self._sorties)),
            *(
                (("arc", i, j), rules["cost_per_metre"] * metres[place[i], place[j]])
                for i, j in self._pairs
                if ("arc", i, j) in self.programme.columns
            ),
        ]

    @property
    def makespan(self) -> list[tuple[Hashable, float]]:
        return [(("leave", self._end), 1e3)]

    def routing(self, chosen: list[Any]) -> Routing:
        problem = self._problem
        onward = {name[1]: name[2] for name in chosen if name[0] == "arc"}
        sorties = [self._sorties[name[1]] for name in chosen if name[0] == "sortie"]
        steps, stop = [], self._start
        while True:
            place = problem.places[self._place[stop]]
            steps += [
                Step("recover", n, place) for n, s in enumerate(sorties) if s.recovery == stop
            ]
            steps += [
                Step("serve", problem.work[stop][0].target, place)
                for name in chosen
                if name == ("by_ship", stop)
            ]
            steps += [Step("launch", n, place) for n, s in enumerate(sorties) if s.launch == stop]
            if stop == self._end:
                break
            stop = onward[stop]
        flights = (
            Flight(
                problem.drones[s.drone], tuple(Visit(problem.work[j][0].target) for j in s.tasks)
            )
            for s in sorties
        )
        return Routing(tuple(steps), tuple(flights))

    def _watch_the_time(self) -> None:
        if self._budget.is_out_of_time:
            raise TimeoutError

    def _drive(self, i: int, j: int) -> float:
        return 0.0 if i == j else min(self._data.drive[self._place[i], self._place[j]], UNREACHABLE)

    def _possible_sorties(self, dearest: float) -> list[Option]:
        sorties: list[Option] = []
        twins, rank = earlier_twins(self._data), [0] * len(self._drones)
        flights: list[list[Option]] = []
        for drone, twin in enumerate(twins.tolist()):
            if twin == NONE:
                limits = self._horizon, dearest
                flights.append(sortie_options(self._data, drone, self._place, limits, self._budget))
            else:
                flights.append(flights[twin])
                rank[drone] = rank[twin] + 1
            # Like drones may be numbered in the order of their first tasks.
            sorties += (
                own._replace(drone=drone) for own in flights[drone] if min(own.tasks) >= rank[drone]
            )
        return sorties

    def _add_variables(self) -> None:
        programme, tasks = self.programme, self._data.tasks
        for i, j in self._pairs:
            if (
                self._drive(self._start, i) + self._drive(i, j) + self._drive(j, self._end)
                <= self._horizon
            ):
                programme.binary(("arc", i, j))
                for drone in range(len(self._drones)):
                    programme.continuous(("aboard", drone, i, j), 1)
        for task in range(len(tasks)):
            programme.binary(("served", task))
            if tasks["is_for_ship"][task]:
                programme.binary(("by_ship", task))
        for number in range(len(self._sorties)):
            programme.binary(("sortie", number))
        for stop in self._place:
            for name in ("arrive", "leave", "rank"):
                programme.continuous((name, stop), 1)
            for drone in range(len(self._drones)):
                for name in ("launch", "recover", "ready"):
                    programme.continuous((name, drone, stop), _BIG)

    def _sum(self, factor: float, **wanted: int) -> list[tuple[Hashable, float]]:
        """Returns the sorties with these values."""
        self._watch_the_time()
        return [
            (("sortie", n), factor)
            for n, s in enumerate(self._sorties)
            if all(getattr(s, k) == v for k, v in wanted.items())
        ]

    def _route_the_mothership(self) -> None:
        require = self.programme.require
        horizon = self._horizon
        service = self._data.tasks["service"]
        for stop in self._place:
            flow = (stop == self._start) - (stop == self._end)
            require(
                [
                    (("arc", *pair), 1 if pair[0] == stop else -1)
                    for pair in self._pairs
                    if stop in pair
                ],
                flow,
                flow,
            )
            serving = [(("by_ship", stop), -service[stop] / horizon)] if stop < self._start else []
            require([(("leave", stop), 1), (("arrive", stop), -1), *serving], 0)
            if stop != self._end:
                require(
                    self._sum(1, recovery=stop),
                    high=self._data.places["capacity"][self._place[stop]],
                )
        for i, j in self._pairs:
            require(
                [
                    (("arrive", j), 1),
                    (("leave", i), -1),
                    (("arc", i, j), -1 - self._drive(i, j) / horizon),
                ],
                -1,
            )
            # Times cannot order stops that lie at one place.
            if self._drive(i, j) < 1e-3 * horizon:
                require(
                    [
                        (("rank", j), 1),
                        (("rank", i), -1),
                        (("arc", i, j), -1 - 1 / len(self._place)),
                    ],
                    -1,
                )
        busy: list[tuple[Hashable, float]] = [
            (("arc", i, j), self._drive(i, j) / horizon) for i, j in self._pairs
        ]
        busy += [(("by_ship", task), seconds / horizon) for task, seconds in enumerate(service)]
        require([*busy, (("leave", self._end), -1)], high=0)

    def _serve_each_target_once(self) -> None:
        require = self.programme.require
        for task, is_required in enumerate(self._data.tasks["is_required"]):
            self._watch_the_time()
            flown = [
                (("sortie", n), s.recovery) for n, s in enumerate(self._sorties) if task in s.tasks
            ]
            require(
                [(("served", task), -1), (("by_ship", task), 1), *((name, 1) for name, _ in flown)],
                0,
                0,
            )
            require([(("served", task), 1)], int(is_required))
            # A stop's target is served there, by the mothership or by a drone that it recovers.
            served_here = [
                (("by_ship", task), 1),
                *((name, 1) for name, stop in flown if stop == task),
            ]
            require([*served_here, *((("arc", i, task), -1) for i in self._place)], 0, 0)

    def _route_the_drone(self, drone_index: int) -> None:
        require, drone = self.programme.require, self._drones[drone_index]
        require(self._sum(1, drone=drone_index), high=drone.max_sorties)
        for i, j in self._pairs:
            require([(("aboard", drone_index, i, j), 1), (("arc", i, j), -1)], high=0)
        for stop in self._place.keys() - {self._end}:
            leaving = [
                *self._sum(1, drone=drone_index, launch=stop),
                *((("aboard", drone_index, stop, j), 1) for j in self._place),
            ]
            coming = [
                *self._sum(-1, drone=drone_index, recovery=stop),
                *((("aboard", drone_index, i, stop), -1) for i in self._place),
            ]
            require([*leaving, *coming], stop == self._start, stop == self._start)
            require([*leaving, *((("arc", stop, j), -1) for j in self._place)], high=0)

    def _time_the_drone(self, drone_index: int) -> None:
        require, drone, horizon = self.programme.require, self._drones[drone_index], self._horizon
        launching, landing, swap = (
            seconds / horizon
            for seconds in (drone.launch_time, drone.recovery_time, drone.swap_time)
        )
        ready = min(max(drone.ready_at / horizon, swap if drone.spent_energy else 0.0), 1.0)
        between = defaultdict(list)
        for number, sortie in enumerate(self._sorties):
            if sortie.drone == drone_index:
                between[sortie.launch, sortie.recovery].append(
                    (("sortie", number), launching + sortie.seconds / horizon, sortie)
                )
        for (i, j), own in between.items():
            self._watch_the_time()
            apart = [(("recover", drone_index, j), 1), (("launch", drone_index, i), -1)]
            require([*apart, *((name, -_BIG - time) for name, time, _ in own)], -_BIG)
            require(
                [
                    *apart,
                    *((name, _BIG - time - s.max_hover_time / horizon) for name, time, s in own),
                ],
                high=_BIG,
            )
            if self._drive(j, i) < 1e-3 * horizon:
                require(
                    [
                        (("rank", j), 1),
                        (("rank", i), -1),
                        *((name, -1 - 1 / len(self._place)) for name, _, _ in own),
                    ],
                    -1,
                )
        for stop in self._place:
            launch = ("launch", drone_index, stop)
            recover = ("recover", drone_index, stop)
            leave = (("leave", stop), 1)
            launches, recoveries = (
                {"drone": drone_index, name: stop} for name in ("launch", "recovery")
            )
            require([(launch, 1), (("arrive", stop), -1)], 0)
            require([(launch, 1), (("ready", drone_index, stop), -1)], 0)
            require([(("ready", drone_index, stop), 1)], ready)
            require([leave, (launch, -1), *self._sum(-_BIG - launching, **launches)], -_BIG)
            require([leave, (recover, -1), *self._sum(-landing, **recoveries)], 0)
            require(
                [
                    (("ready", drone_index, stop), 1),
                    (recover, -1),
                    *self._sum(-1 - landing - min(swap, 1 - landing), **recoveries),
                ],
                -1,
            )
            if stop != self._end or not self._data.deck.end_is_base:
                require([(recover, 1), (("arrive", stop), -1)], 0)
        for i, j in self._pairs if swap else ():
            require(
                [
                    (("ready", drone_index, j), 1),
                    (("ready", drone_index, i), -1),
                    (("aboard", drone_index, i, j), -_BIG),
                ],
                -_BIG,
            )
        busy = [(name, time + landing) for own in between.values() for name, time, _ in own]
        require([*busy, (("leave", self._end), -1)], high=0)
