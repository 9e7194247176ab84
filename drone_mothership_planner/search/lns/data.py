"""The mission as the records and tables that the kernels read."""

from typing import NamedTuple

from drone_mothership_planner.numerics.arrays import Floats, Ints, Record, Records, record_type
from drone_mothership_planner.numerics.jit import inner
from drone_mothership_planner.schedule.steps import DRONE_FIELDS, Deck, own_deck
from drone_mothership_planner.world.leg_tables import LEG_FIELDS, LegTables
from drone_mothership_planner.world.road_graph import Ways

# A task is a point to serve or a path to scan. A visit is `2 * task`, or `2 * task + 1` in reverse.
TASK = record_type(
    entry=int,  # nodes of the leg tables
    exit=int,
    target=int,
    place=int,  # where the mothership stands at it; NONE for nowhere
    is_for_ship=bool,  # the mothership may serve it
    is_for_drones=bool,
    is_required=bool,
    service=float,
    opens=float,
    closes=float,
    metres=float,  # of its path
    is_stop=bool,  # a drone is at rest there or, on a path, as it comes from and returns to its band
    entry_east=float,  # the directions in which its path begins and ends
    entry_north=float,
    exit_east=float,
    exit_north=float,
    first_bend=int,  # for `link_range`: its point, or the ends and bends of its path
    bends=int,
    lookout=int,  # the place nearest to it
    reward=float,  # its share of its target's
    prize=float,  # what leaving it out costs the search
)
# `share` is how far along its path it lies.
BEND = record_type(x=float, y=float, share=float)
PLACE = record_type(
    node=int,
    task=int,  # one that stands here, or NONE
    capacity=int,  # recoveries
    is_rendezvous=bool,
)
DRONE = record_type(
    **DRONE_FIELDS,
    **LEG_FIELDS,
    number=int,
    airborne_node=int,
    is_cut_off=bool,  # between docks: it cannot get on to the end, and stays where it lands
    earlier_targets=int,  # those that count towards `max_targets` in its flight under way
    begun_target=int,  # the last of them, which it may go on with
    airborne_since=float,  # these four tie a window to the rest of its solution: see `borders`
    outbound_node=int,
    outbound_seconds=float,
    turnaround=float,
    caution=float,  # on a course: the seconds by which it aims to be early
    acceleration=float,  # 0 unless it flies through some task without a stop
    wind_east=float,
    wind_north=float,
    link_range=float,
    is_excused=bool,  # from its link, while it flies straight home from where it is at time 0
    lacks=float,  # what the fullest pack that is left for it lacks, if none can be charged
    per_second=float,  # weights in the guided cost
    per_metre=float,
    cost_per_metre=float,
    flown=int,  # sorties, as of the last evaluation
)
WORK = record_type(seconds=float, energy=float)
RULES = record_type(
    first=int,  # the mothership's places at time 0 and at the end
    last=int,
    objective=int,
    single_visit=bool,
    counts_recoveries=bool,
    serves_at_recovery=bool,  # a drone may serve the target at which it is recovered
    has_windows=bool,
    has_links=bool,
    has_chargers=bool,  # in every pool of packs
    is_screened=bool,  # it has links or chargers, so a trial is first timed without them
    cutoff=float,  # the penalised cost above which `evaluate` stops there, and gives no rank
    ship_speed=float,
    post_spacing=float,  # metres
    link_margin=float,  # the share of the range that is kept back while the mothership moves
    has_shared_rewards=bool,  # some target's reward needs several tasks
    places_tried=int,  # new stops considered for a new sortie
    outbound=int,  # drones that are in the air at the end of a window
    limit=float,
    softness=float,  # seconds within which a drone that is not the last still counts
    cost_per_metre=float,
    cost_per_second=float,
    per_makespan=float,  # weights in the guided cost
    per_drive_second=float,
    per_drive_metre=float,
    per_stretch=float,  # a crew wants a line scanned in few stretches
    per_violation=float,
    least_per_violation=float,
    forfeit=float,  # added to the rank for each required task left out, and for any violation
)
MAKESPAN, COST, REWARD = range(3)
# In units of `softness`: a drone that finishes this far ahead adds nothing to the soft makespan.
SOFT_RANGE = 20.0

NODE_MARK = record_type(stamp=int, recoveries=int)
CHOICE = record_type(
    cost=float,
    runner_up=float,
    visit=int,
    sortie=int,  # one to join; or SHIP; or NEW
    before=int,  # the task to follow in it
    drone=int,
    launch_gap=int,  # a gap is the index that a new step would take; also for SHIP
    launch_place=int,
    recovery_gap=int,
    recovery_place=int,
    via=int,
)


class ProblemData(NamedTuple):
    """What the kernels read. Each thread writes to its own `drones`, `deck`, `rules`, `marks`, `choice`."""

    legs: LegTables  # between nodes
    points: Floats  # [node, axis]: x, y and height
    work: Records  # [drone, visit]: along a task's own path
    drive: Floats  # [place, place]
    drive_metres: Floats
    ways: Ways  # between places, for `link_range`
    bends: Records
    neighbours: Ints  # [task, rank]
    near: Ints  # [node, rank]: rendezvous places
    tasks: Records
    places: Records
    drones: Records
    deck: Deck
    rules: Record
    marks: Records  # [node], and one more that holds the current stamp
    choice: Record


def own_copy(data: ProblemData) -> ProblemData:
    """Copies the parts of the data that a thread writes to."""
    return data._replace(
        drones=data.drones.copy(),
        deck=own_deck(data.deck),
        rules=data.rules.copy(),
        marks=data.marks.copy(),
        choice=data.choice.copy(),
    )


@inner
def entry_of(tasks: Records, visit: int) -> int:
    return tasks[visit >> 1].exit if visit & 1 else tasks[visit >> 1].entry


@inner
def exit_of(tasks: Records, visit: int) -> int:
    return entry_of(tasks, visit ^ 1)
