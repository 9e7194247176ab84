"""What one iteration of the search is: a change to the steps, and many to the sorties' tasks."""

from drone_mothership_planner.schedule.steps import DOCKED, SAILS
from drone_mothership_planner.search.lns.annealing import LnsParams, anneal_steps
from drone_mothership_planner.search.lns.data import REWARD, ProblemData
from drone_mothership_planner.search.lns.journal import new_journal
from drone_mothership_planner.search.lns.state import SHIP, Search, State
from drone_mothership_planner.search.lns.task_annealing import TaskParams, anneal_tasks

_STEP_PARAMS = LnsParams(0.0, most_removed=10, moves=10, launch_gaps=2, blink=0.08, thrift=0.0)
_TASK_PARAMS = TaskParams(
    temperature=0.0,
    most_removed=12,
    longest_string=8,
    neighbours_tried=5,
    blink=0.02,
    thrift=0.0,
    penalty_period=16,
    leap=0.1,
)
# With this many tasks in a sortie, the sorties get as much time as the steps, and in proportion up
# to a limit. The second number is for a mothership that stays put.
_TASKS_A_SHARE, _TASKS_A_SHARE_IN_PLACE, _MOST_SHARES = 50.0, 3.0, 12.0
_FIRM_PENALTY = 10
# Where the mothership serves too, most gains lie in what it hands to the drones.
_BESIDE_THE_SHIP = 0.2
_FEWEST_TASKS, _FEWEST_A_SORTIE = 20, 3


def run_iterations(data: ProblemData, search: Search, iterations: int, temperature: float) -> None:
    rules = data.rules
    thrift = float(rules["least_per_violation"]) if rules["objective"] == REWARD else 0.0
    temperature = float(temperature)
    if reworks := int(iterations * _reworks_an_iteration(data, search.current)):
        task_params = _TASK_PARAMS._replace(temperature=temperature, thrift=thrift)
        _rework(data, search, reworks, task_params)
    params = _STEP_PARAMS._replace(temperature=temperature, thrift=thrift)
    anneal_steps(data, search, iterations, params, 0)


def reevaluate(data: ProblemData, search: Search) -> None:
    """Times the current solution afresh, repairs its structure, and keeps it if it is the best."""
    run_iterations(data, search, 0, 0.0)


def _rework(data: ProblemData, search: Search, count: int, params: TaskParams) -> None:
    rules, penalty = data.rules, data.rules["per_violation"]
    if stays_put(data, search.current):
        anneal_tasks(data, search, new_journal(search.current), count, params)
        return
    # The penalty is tuned to the steps' moves, and many small gains would soon outbid it.
    rules["per_violation"] = max(penalty, _FIRM_PENALTY * rules["least_per_violation"])
    params = params._replace(penalty_period=0)
    anneal_tasks(data, search, new_journal(search.current), count, params)
    rules["per_violation"] = penalty


def stays_put(data: ProblemData, state: State) -> bool:
    """Returns whether the drones wait for no mothership, so that only their own work counts."""
    places = state.steps["place"][: state.totals["steps"]]
    return bool(data.deck.motion == DOCKED or (places == places[0]).all())


def iteration_work(data: ProblemData, state: State) -> float:
    """Estimates the time of an iteration, in units of one change to the sorties' tasks."""
    return _step_work(data, state) + _reworks_an_iteration(data, state)


def _step_work(data: ProblemData, state: State) -> float:
    return float(6 + 0.15 * state.totals["steps"] + 0.01 * len(data.tasks)) + 0.06 * _size(state)


def _size(state: State) -> float:
    """Returns the mean number of tasks in a sortie."""
    sorties = state.sorties["is_open"][: state.totals["slots"]].sum()
    return float((state.links["carrier"] >= 0).sum() / max(sorties, 1))


def _reworks_an_iteration(data: ProblemData, state: State) -> float:
    size, tasks = _size(state), data.tasks
    # Its prices know nothing of windows, nor that a recovery on a course moves with its sortie.
    is_timed = data.rules["has_windows"] and (tasks["closes"] < float("inf")).mean() > 0.1
    is_timed = is_timed or data.deck.motion == SAILS
    if size < _FEWEST_A_SORTIE or len(tasks) < _FEWEST_TASKS or is_timed:
        return 0.0
    share = _TASKS_A_SHARE_IN_PLACE if stays_put(data, state) else _TASKS_A_SHARE
    share /= _BESIDE_THE_SHIP if (state.links["carrier"] == SHIP).any() else 1.0
    return min(size / share, _MOST_SHARES) * _step_work(data, state)
