"""Solutions as routings, and routings as solutions."""

from collections.abc import Mapping

import numpy as np

from drone_mothership_planner.numerics.sentinels import NONE
from drone_mothership_planner.schedule.routing import (
    Flight,
    Routing,
    Step,
    Visit,
    Work,
    reversed_work,
)
from drone_mothership_planner.schedule.steps import LAUNCH, RECOVER, SERVE
from drone_mothership_planner.search.lns.problem import Problem
from drone_mothership_planner.search.lns.state import (
    SHIP,
    TOLERATED_VIOLATION,
    State,
    empty_state,
    recount,
)


def routing_of(problem: Problem, state: State) -> Routing:
    links = state.links
    steps: list[Step] = []
    flights: list[Flight] = []
    flight_of: dict[int, int] = {}
    rows = state.steps[["action", "subject", "place", "via"]][1 : state.totals["steps"] - 1]
    for action, subject, place, via in rows.tolist():
        if via != NONE:
            steps.append(Step("pass", NONE, problem.places[via]))
        if action == SERVE:
            steps.append(Step("serve", problem.work[subject][0].target, problem.places[place]))
            continue
        if subject not in flight_of:
            sortie = state.sorties[subject]
            visits: list[Visit] = []
            task = sortie["first"]
            while task != NONE:
                visits += (
                    reversed_work(problem.work[task])
                    if links["visit"][task] & 1
                    else problem.work[task]
                )
                task = links["after"][task]
            flight_of[subject] = len(flights)
            flights.append(
                Flight(problem.drones[sortie["drone"]], tuple(visits), bool(sortie["on_reserve"]))
            )
        steps.append(
            Step(
                "launch" if action == LAUNCH else "recover",
                flight_of[subject],
                problem.places[place],
            )
        )
    return Routing(tuple(steps), tuple(flights))


def awkward_targets(problem: Problem, state: State) -> list[int]:
    """Lists the required targets that are left out, and those near a violated limit."""
    tasks, carriers = problem.data.tasks, state.links["carrier"]
    steps = state.steps[: state.totals["steps"]]
    late = steps[steps["violation"] > TOLERATED_VIOLATION]
    is_awkward = np.isin(carriers, late["subject"][late["action"] < SERVE])
    is_awkward[late["subject"][late["action"] == SERVE]] = True
    is_awkward |= (carriers == NONE) & tasks["is_required"]
    return np.unique(tasks["target"][is_awkward]).tolist()


def state_of(
    problem: Problem, routing: Routing, back_by: Mapping[int, float] | None = None
) -> State:
    """Builds a routing's solution, which is not yet evaluated.

    The routing's places must be the problem's; what is not its work is left out.
    `back_by` gives, by drone, the latest recovery of a flight that must come straight home.
    """
    data = problem.data
    state = empty_state(problem.data, len(routing.flights))
    places = {place: index for index, place in reversed(list(enumerate(problem.places)))}
    visit_of: dict[Visit, tuple[int, Work]] = {}
    for task, work in enumerate(problem.work):
        visit_of[reversed_work(work)[0]] = (2 * task + 1, reversed_work(work))
        visit_of[work[0]] = (2 * task, work)
    links, rows, has_left, via = state.links, [], False, NONE

    launched = routing.launches
    for number, flight in enumerate(routing.flights):
        sortie, drone = state.sorties[number], problem.drones.index(flight.drone)
        sortie["is_open"] = sortie["is_stale"] = True
        sortie["lag"] = NONE
        sortie["drone"], sortie["on_reserve"] = drone, flight.on_reserve
        sortie["back_by"] = (
            np.inf if number in launched else (back_by or {}).get(flight.drone, np.inf)
        )
        sortie["is_airborne"] = number not in launched
        sortie["origin"] = data.drones["airborne_node"][drone]
        visits = [
            visit_of[visit][0]
            for index, visit in enumerate(flight.visits)
            if visit in visit_of
            and flight.visits[index : index + len(visit_of[visit][1])] == visit_of[visit][1]
        ]
        visits = [
            visit
            for visit in {v >> 1: v for v in visits}.values()
            if links["carrier"][visit >> 1] == NONE
        ]
        tasks = [visit >> 1 for visit in visits]
        sortie["first"], sortie["last"] = (tasks[0], tasks[-1]) if tasks else (NONE, NONE)
        links["carrier"][tasks], links["visit"][tasks] = number, visits
        links["before"][tasks], links["after"][tasks] = [NONE, *tasks][:-1], [*tasks, NONE][1:]

    for action, subject, place in routing.steps:
        index = places[place]
        if action == "pass":
            via = index
            continue
        has_left |= index != data.rules["first"] or action == "recover"
        if has_left and place == problem.places[data.rules["last"]]:
            index = data.rules["last"]
        if action == "recover" and index == data.rules["last"] and data.deck.end_is_base:
            state.sorties["lag"][subject] = len(problem.places)
        if action != "serve":
            rows.append((LAUNCH if action == "launch" else RECOVER, subject, index, via))
        elif (
            Visit(subject) in visit_of
            and data.tasks["is_for_ship"][task := visit_of[Visit(subject)][0] >> 1]
        ):
            rows.append((SERVE, task, data.tasks["place"][task], via))
            links["carrier"][task] = SHIP
        via = NONE
    state.steps[len(rows) + 1] = state.steps[1]
    for column, name in enumerate(("action", "subject", "place", "via")):
        state.steps[name][1 : len(rows) + 1] = [row[column] for row in rows]

    state.totals["steps"], state.totals["slots"] = len(rows) + 2, len(routing.flights)
    recount(data.tasks, state)
    return state
