"""`link_range` in a solution: holding the mothership back, and finding where it is still too far."""

import math

from drone_mothership_planner.numerics.arrays import Record, Records
from drone_mothership_planner.numerics.jit import inner
from drone_mothership_planner.numerics.sentinels import NONE, UNREACHABLE
from drone_mothership_planner.schedule.link import add_holds, released_at
from drone_mothership_planner.schedule.steps import DRIVES, LAUNCH, end_of
from drone_mothership_planner.search.lns.data import ProblemData, entry_of, exit_of
from drone_mothership_planner.search.lns.posts import extend_posts
from drone_mothership_planner.search.lns.state import State
from drone_mothership_planner.world.leg_tables import leg

_ROUNDING = 1e-6


@inner
def link_violation(
    data: ProblemData, drone: Record, task: int, origin: int, turn: tuple[float, float], goal: int
) -> float:
    """Estimates a task's violation while the mothership goes between two nodes by way of a point."""
    own, metres = data.tasks[task], 0.0
    for bend in data.bends[own.first_bend : own.first_bend + own.bends]:
        square = min(
            _square_to_segment(bend, data.points[origin, 0], data.points[origin, 1], *turn),
            _square_to_segment(bend, data.points[goal, 0], data.points[goal, 1], *turn),
        )
        if square > (drone.link_range + _ROUNDING) ** 2:
            metres += math.sqrt(square) - drone.link_range
    return metres / drone.speed


@inner
def is_in_range(data: ProblemData, drone: Record, task: int, origin: int, goal: int) -> bool:
    """Returns whether a task is in range of the straight line between two places."""
    tail, head = data.places[origin].node, data.places[goal].node
    turn = data.points[head, 0], data.points[head, 1]
    return link_violation(data, drone, task, tail, turn, head) == 0


@inner
def _square_to_segment(point: Record, x: float, y: float, to_x: float, to_y: float) -> float:
    east, north, x, y = to_x - x, to_y - y, point.x - x, point.y - y
    share = min(max((x * east + y * north) / (east * east + north * north + 1e-12), 0.0), 1.0)
    return (x - share * east) ** 2 + (y - share * north) ** 2


@inner
def hold_for_links(data: ProblemData, s: State) -> None:
    """Lists the posts, fixes and holds of each sortie whose link depends on the timing."""
    counts, built = data.deck.link.counts, NONE
    counts.posts = counts.fixes = counts.holds = 0
    for sortie in s.sorties[: s.totals.slots]:
        if sortie.is_open and sortie.is_airborne:
            built = _hold_for(data, s, sortie, built)
    for step in s.steps[: s.totals.steps]:
        if step.action == LAUNCH:
            built = _hold_for(data, s, s.sorties[step.subject], built)


@inner
def _hold_for(data: ProblemData, s: State, sortie: Record, built: int) -> int:
    """Returns the last step that has its post, which was `built`."""
    drone, link = data.drones[sortie.drone], data.deck.link
    first = 0 if sortie.is_airborne else sortie.launch
    sortie.turn_x, sortie.turn_y = data.points[sortie.goal, 0], data.points[sortie.goal, 1]
    sortie.first_fix, seconds = NONE, 0.0
    for step in s.steps[first + 1 : sortie.recovery + 1]:
        seconds += step.drive
    is_free = drone.is_excused and sortie.first == NONE
    if not sortie.is_airborne:
        is_near = sortie.reach + seconds * data.rules.ship_speed <= drone.link_range
        is_free = is_near or not (seconds or sortie.is_outbound)
    if is_free:
        return built
    built = extend_posts(data, s, built, first, sortie.recovery)
    posts = s.steps[first].post, s.steps[sortie.recovery].post
    _find_turn(link.posts, posts, sortie)
    _add_fixes(data, s, sortie)
    if data.deck.motion == DRIVES:
        launch, fixes = NONE if sortie.is_airborne else first, (sortie.first_fix, sortie.last_fix)
        radius = drone.link_range + _ROUNDING
        radii = radius, radius * (1 - data.rules.link_margin)
        add_holds(link, s.steps, launch, posts, fixes, radii)
    return built


@inner
def _find_turn(posts: Records, ends: tuple[int, int], sortie: Record) -> None:
    first, last, most = posts[ends[0]], posts[ends[1]], 0.0
    for post in posts[ends[0] + 1 : ends[1]]:
        square = _square_to_segment(post, first.x, first.y, last.x, last.y)
        if square > most:
            most, sortie.turn_x, sortie.turn_y = square, post.x, post.y


@inner
def _add_fixes(data: ProblemData, s: State, sortie: Record) -> None:
    drone, fixes, counts = data.drones[sortie.drone], data.deck.link.fixes, data.deck.link.counts
    count, node, task = counts.fixes, sortie.origin, sortie.first
    time, floor = sortie.is_airborne * drone.airborne_since, -UNREACHABLE
    sortie.first_fix, saving = count, _saving_a_task(s, sortie)
    _set_fix(fixes[count], data.points[node, 0], data.points[node, 1], time, floor)
    while task != NONE:
        own, visit = data.tasks[task], s.links[task].visit
        seconds = leg(data.legs, drone, node, entry_of(data.tasks, visit)).seconds
        work = data.work[drone.number, visit].seconds
        pace = max(1 - saving / max(seconds + work, _ROUNDING), 0.0)
        time, floor = time + pace * seconds, floor + pace * seconds
        begins, work = max(floor, own.opens), pace * work
        for number in range(own.bends):
            bend = data.bends[own.first_bend + (own.bends - 1 - number if visit & 1 else number)]
            done, count = work * (1 - bend.share if visit & 1 else bend.share), count + 1
            _set_fix(fixes[count], bend.x, bend.y, time + done, begins + done)
        fixes[count + 1 - own.bends].arrive_floor = floor
        work += own.service * drone.service_factor
        time, floor = time + work, begins + work
        fixes[count].depart, fixes[count].depart_floor = time, floor
        node, task = exit_of(data.tasks, visit), s.links[task].after
    seconds, node = leg(data.legs, drone, node, sortie.goal).seconds, sortie.goal
    last = fixes[count + 1]
    _set_fix(last, data.points[node, 0], data.points[node, 1], time + seconds, floor + seconds)
    sortie.last_fix, counts.fixes = count + 1, count + 2


@inner
def _saving_a_task(s: State, sortie: Record) -> float:
    """Shares out the seconds that a sortie saves by not stopping. Without them it would seem to lag."""
    count, task = 0, sortie.first
    while task != NONE and sortie.saving > 0:
        count, task = count + 1, s.links[task].after
    return sortie.saving / max(count, 1)


@inner
def _set_fix(fix: Record, x: float, y: float, time: float, floor: float) -> None:
    fix.x, fix.y = x, y
    fix.arrive = fix.depart = time
    fix.arrive_floor = fix.depart_floor = floor


@inner
def judge_links(data: ProblemData, s: State) -> None:
    """Adds to each recovery of a timed solution the seconds of flight that its link falls short."""
    _time_posts(data, s)
    for sortie in s.sorties[: s.totals.slots]:
        if sortie.is_open:
            metres = (
                sortie.beyond if sortie.first_fix == NONE else _metres_out_of_range(data, s, sortie)
            )
            if metres > 100 * _ROUNDING:
                s.steps[sortie.recovery].violation += metres / data.drones[sortie.drone].speed


@inner
def _time_posts(data: ProblemData, s: State) -> None:
    link = data.deck.link
    posts = link.posts[: link.counts.posts]
    for hold in link.holds[1 : link.counts.holds + 1]:
        posts[hold.post].start = max(posts[hold.post].start, released_at(hold, s.steps))
    for number in range(len(posts) - 2, 0, -1):
        post = posts[number]
        if post.is_closed:
            post.start = max(post.start, posts[number + 1].start - post.run)
    for number in range(len(posts)):
        post = posts[number]
        if post.run < 0:
            continue
        before = s.steps[post.step - 1]
        left = before.leave if data.deck.motion == DRIVES else before.arrive
        post.start = max(post.start, posts[number - 1].reach if before.post < number - 1 else left)
        post.reach = post.start + post.run


@inner
def _metres_out_of_range(data: ProblemData, s: State, sortie: Record) -> float:
    """Follows both vehicles, and sums the metres out of range at each of their turns."""
    posts, fixes, drone = data.deck.link.posts, data.deck.link.fixes, data.drones[sortie.drone]
    launch, recovery = s.steps[0 if sortie.is_airborne else sortie.launch], s.steps[sortie.recovery]
    left = 0.0 if sortie.is_airborne else end_of(launch)
    # In a window, the mothership's way is known only from its start to its end.
    until = recovery.arrive if sortie.is_outbound else end_of(recovery)
    tight = drone.link_range * (1 - data.rules.link_margin)
    number, metres, worst = launch.post, 0.0, 0.0
    x, y, time = fixes[sortie.first_fix].x, fixes[sortie.first_fix].y, left
    for turn in range(2 * sortie.first_fix, 2 * sortie.last_fix + 2):
        fix = fixes[turn >> 1]
        then = max(left + fix.arrive, fix.arrive_floor)
        if turn & 1:
            then = (
                until if turn >> 1 == sortie.last_fix else max(left + fix.depart, fix.depart_floor)
            )
            if then <= time:
                continue
        while number < recovery.post and posts[number + 1].reach <= min(then, until):
            number += 1
            post = posts[number]
            share = min(max((post.reach - time) / max(then - time, _ROUNDING), 0.0), 1.0)
            east, north = x + share * (fix.x - x) - post.x, y + share * (fix.y - y) - post.y
            radius = tight if post.ahead > 0 else drone.link_range
            worst = max(worst, east * east + north * north - radius * radius)
        if then > until:
            break
        x, y, time = fix.x, fix.y, then
        post, radius = posts[number], drone.link_range
        east, north = post.x - x, post.y - y
        if number < recovery.post:
            onward = posts[number + 1]
            share = min(max((then - onward.start) / max(onward.run, _ROUNDING), 0.0), 1.0)
            east, north = east + share * (onward.x - post.x), north + share * (onward.y - post.y)
            radius = tight if post.ahead > 0 or share > 0 else radius
        square = east * east + north * north
        if square > radius * radius and then >= 0:
            metres += math.sqrt(square) - radius
    return metres + math.sqrt(worst + tight * tight) - tight
