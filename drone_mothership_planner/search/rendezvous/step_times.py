"""The times of the mothership's steps as variables of a cone programme."""

from collections.abc import Collection

import numpy as np

from drone_mothership_planner.schedule.routing import Routing
from drone_mothership_planner.schedule.steps import DRIVES, LAUNCH, RECOVER, SAILS, pad_gap
from drone_mothership_planner.search.rendezvous.cones import Affine, Cones
from drone_mothership_planner.search.rendezvous.stops import Stops
from drone_mothership_planner.world.ground import coordinates
from drone_mothership_planner.world.world import World

# The share of a battery, or of a limit, that is kept clear of the solver's rounding.
MARGIN = 2e-7


class StepTimes:
    """The variables of the steps in a `window`, by each step's index.

    `launch` and `recovery` give each flight's steps. `arrive` and `leave` are the mothership's times
    at a step's stop, and are filled in by `constrain`. The two units keep the solver's numbers near 1.
    """

    def __init__(
        self,
        world: World,
        routing: Routing,
        generator: np.random.Generator,
        window: range,
        held: Collection[int],
        keeps_stops: bool,
    ) -> None:
        self._world, self._routing, self.window = world, routing, window
        self.cones, steps, ship = Cones(), routing.steps, world.mission.mothership
        self.is_course = world.mission.movement == "course"
        self._groups = self._group_steps(keeps_stops)
        before = steps[window.start - 1].place if window.start else world.first
        after = steps[window.stop].place if window.stop < len(steps) else world.last
        places = [before, *(steps[group[0]].place for group in self._groups), after]
        points = np.concatenate([coordinates(places), world.target_points])
        self.metre_unit = float(np.ptp(points, axis=0).max()) / 10 + 1
        self.second_unit = self.metre_unit / ship.speed
        is_anywhere = world.mission.rendezvous == "anywhere"
        movable = [
            is_anywhere and not any(self._is_tied(index) or index in held for index in group)
            for group in self._groups
        ]
        self.stops = Stops(
            world, self.cones, places, [False, *movable, False], self.metre_unit, generator
        )
        self.stop_of = {
            index: stop for stop, group in enumerate(self._groups, 1) for index in group
        }
        self.begin = {index: self.cones.variable(self.second_unit, low=0.0) for index in window}
        self.launch = {steps[i].subject: i for i in window if steps[i].action == "launch"}
        self.recovery = {steps[i].subject: i for i in window if steps[i].action == "recover"}
        self.arrive: dict[int, Affine] = {}
        self.leave: dict[int, Affine] = {}

    def constrain(self) -> Affine:
        """Adds the rules of the mothership and its deck, and returns the time at which it finishes."""
        finish = self._time_the_mothership()
        self._time_the_deck(finish)
        return finish

    def set_up(self, index: int) -> float:
        """Returns the seconds from the mothership's arrival until a step may begin."""
        ship = self._world.mission.mothership
        if not self._routing.steps[index].is_handling:
            return 0.0
        return ship.first_set_up if self._is_at_the_first_stop(index) else ship.stop_time

    def end(self, index: int) -> Affine:
        action, subject, _ = self._routing.steps[index]
        if action == "pass":
            return self.begin[index]
        if action == "serve":
            return self.begin[index] + self._world.mission.targets[subject].service_time
        model = self._world.flight_models[self._routing.flights[subject].drone]
        return self.begin[index] + (
            model.launch_time if action == "launch" else model.recovery_time
        )

    def _group_steps(self, keeps_stops: bool) -> list[list[int]]:
        """Groups the steps at one stop that may overlap; the others are free to part."""
        world, steps = self._world, self._routing.steps
        takes_time = any(model.handling_time for model in world.flight_models)
        may_overlap = len(world.drones) > 1 and world.pads != 1 and takes_time
        serves = {
            step.place
            for step in steps
            if step.action == "serve" and world.mission.targets[step.subject].service_time
        }
        groups: list[list[int]] = []
        for index in self.window:
            place = steps[index].place
            stays = (
                keeps_stops
                or may_overlap
                or place in serves
                or world.mission.rendezvous != "anywhere"
                or self._is_unaided(index)
            )
            stays &= "pass" not in (steps[index - 1].action, steps[index].action)
            if groups and steps[index - 1].place == place and stays and not self.is_course:
                groups[-1].append(index)
            else:
                groups.append([index])
        return groups

    def _is_unaided(self, index: int) -> bool:
        """Returns whether a step is a last landing at the base, which needs no mothership."""
        steps, flights = self._routing.steps, self._routing.flights
        if (
            not self._world.mission.mothership.end_is_base
            or self.is_course
            or steps[index].action != "recover"
        ):
            return False
        drone = flights[steps[index].subject].drone
        flies_again = any(
            s.action == "launch" and flights[s.subject].drone == drone for s in steps[index:]
        )
        return not flies_again and all(step.place == self._world.last for step in steps[index:])

    def _is_tied(self, index: int) -> bool:
        """Returns whether a step must stay at its place."""
        step = self._routing.steps[index]
        return (
            step.action == "serve"
            or (step.is_handling and self._routing.flights[step.subject].on_reserve)
            or (self._world.mission.mothership.stop_time > 0 and self._is_at_the_first_stop(index))
            or self._is_unaided(index)
        )

    def _is_at_the_first_stop(self, index: int) -> bool:
        steps, first = self._routing.steps, self._world.first
        return all(steps[earlier].place == first for earlier in range(index, -1, -1))

    def _time_the_mothership(self) -> Affine:
        cones, steps, leave = self.cones, self._routing.steps, Affine()
        finish = cones.variable(self.second_unit, low=0.0)
        for group, travel in zip(self._groups, self.stops.travel, strict=False):
            if self.is_course:
                stop = self.stops.stops[self.stop_of[group[0]]]
                arrive = stop.along * (
                    1 / self._world.mission.mothership.speed
                ) + self._world.course_time(stop.ends[0])
                cones.equal(
                    self.end(group[0])
                    if steps[group[0]].action == "launch"
                    else self.begin[group[0]],
                    arrive,
                )
                cones.at_least(finish, self.end(group[0]))
                continue
            arrive, leave = leave + travel, cones.variable(self.second_unit)
            cones.at_least(leave, arrive)
            for index in group:
                self.arrive[index] = (
                    Affine() if self._is_unaided(index) else arrive + self.set_up(index)
                )
                self.leave[index] = leave
                cones.at_least(self.begin[index], self.arrive[index])
                cones.at_least(leave, self.end(index))
        if self.is_course:
            cones.at_least(Affine(self._world.course_time(self._world.last)), finish)
        else:
            cones.at_least(finish, leave + self.stops.travel[-1])
        return finish

    def _time_the_deck(self, finish: Affine) -> None:
        """Adds the rules for swaps, pads and the mothership's own services."""
        cones, world, steps = self.cones, self._world, self._routing.steps
        gap = MARGIN * self.second_unit * self.is_course
        # Before a window, the one drone has just been recovered.
        landed: dict[object, Affine] = {0: Affine()} if self.window.start else {}
        on_pads = []
        for index in self.window:
            action, subject, _ = steps[index]
            if action == "pass":
                continue
            if action == "serve":
                opens, closes = world.mission.targets[subject].window or (0.0, None)
                cones.at_least(self.begin[index], opens)
                cones.at_least(self.begin[index], landed.get("crew", Affine()))
                landed["crew"] = self.end(index)
                if closes is not None:
                    cones.at_least(Affine(closes * (1 - MARGIN)), self.begin[index])
                continue
            number = self._routing.flights[subject].drone
            drone = world.drones[number]
            if action == "recover":
                landed[number] = self.end(index)
            elif number in landed:
                cones.at_least(self.begin[index], landed[number] + drone.swap_time + gap)
                cones.at_least(self.begin[index], drone.ready_at * (not self.window.start))
            else:
                cones.at_least(self.begin[index], drone.ready_with_full_battery + gap)
            if (self.end(index) - self.begin[index]).constant > 0:
                on_pads.append(index)
        for earlier, later in zip(on_pads, on_pads[world.pads :], strict=False):
            a, b = (
                world.flight_models[self._routing.flights[steps[i].subject].drone]
                for i in (earlier, later)
            )
            actions = [LAUNCH if steps[i].action == "launch" else RECOVER for i in (earlier, later)]
            clearing = pad_gap(a, actions[0], b, actions[1], SAILS if self.is_course else DRIVES)
            cones.at_least(self.begin[later], self.end(earlier) + clearing + gap)
        if self.window.stop < len(steps):
            cones.at_least(finish, landed[0] + world.drones[0].swap_time)
