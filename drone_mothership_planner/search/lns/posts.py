"""Lays posts along the mothership's way through a solution, for `link_range`."""

import math

from drone_mothership_planner.numerics.arrays import Record
from drone_mothership_planner.numerics.jit import inner
from drone_mothership_planner.numerics.sentinels import NONE
from drone_mothership_planner.search.lns.data import ProblemData
from drone_mothership_planner.search.lns.state import State

# The `run` of a post that no drive leads to.
_FIRST = -1.0


@inner
def extend_posts(data: ProblemData, s: State, built: int, first: int, last: int) -> int:
    """Gives the steps from `first` to `last` their posts. Those up to `built` have them already."""
    posts, counts, steps = data.deck.link.posts, data.deck.link.counts, s.steps
    if built < first:
        built, steps[first].post = first, counts.posts
        _add_place(data, steps[first].place, 0.0)
        posts[counts.posts - 1].run = _FIRST
    for index in range(built + 1, last + 1):
        step, low = steps[index], counts.posts
        if step.drive > 0:
            turn = steps[index - 1].place if step.via == NONE else step.via
            # Each later step may need two posts.
            most_posts = len(posts) - 2 * (s.totals.steps - index) - 2
            _add_way(data, turn, step.place, 0.0, most_posts)
            if step.via != NONE:
                _add_way(
                    data, steps[index - 1].place, turn, data.drive[turn, step.place], most_posts
                )
            _put_in_order(data, low, index, step.drive)
        step.post = counts.posts - 1
    return max(built, last)


@inner
def _add(data: ProblemData, x: float, y: float, ahead: float, is_closed: bool) -> None:
    counts = data.deck.link.counts
    post = data.deck.link.posts[counts.posts]
    post.x, post.y, post.ahead, post.is_closed = x, y, ahead, is_closed
    post.start = post.reach = 0.0
    counts.posts += 1


@inner
def _add_place(data: ProblemData, place: int, ahead: float) -> None:
    node = data.places[place].node
    _add(data, data.points[node, 0], data.points[node, 1], ahead, False)


@inner
def _add_way(data: ProblemData, origin: int, goal: int, ahead: float, most_posts: int) -> None:
    """Adds the posts from a place back to, but without, another."""
    _add_place(data, goal, ahead)
    ways, counts, spacing = data.ways, data.deck.link.counts, data.rules.post_spacing
    if not len(ways.nodes):
        tail, head = data.points[data.places[origin].node], data.points[data.places[goal].node]
        east, north = tail[0] - head[0], tail[1] - head[1]
        parts = min(
            int(math.sqrt(east * east + north * north) / spacing) + 1, most_posts - counts.posts
        )
        for part in range(1, parts):
            share = part / parts
            seconds = ahead + share * data.drive[origin, goal]
            _add(data, head[0] + share * east, head[1] + share * north, seconds, False)
        return
    node, first, metres = ways.nodes[goal], ways.nodes[origin], 0.0
    while ways.before[origin, node] >= 0:
        previous = ways.before[origin, node]
        arc = ways.rows[previous]
        while ways.columns[arc] != node:
            arc += 1
        for index in range(ways.firsts[arc], ways.firsts[arc + 1]):
            point = ways.points[index]
            ahead, metres = ahead + point.seconds, metres + point.metres
            is_origin = previous == first and index + 1 == ways.firsts[arc + 1]
            if metres >= spacing and not is_origin and counts.posts < most_posts:
                _add(data, point.x, point.y, ahead, point.is_closed)
                metres = 0.0
        node = previous


@inner
def _put_in_order(data: ProblemData, low: int, index: int, seconds: float) -> None:
    """Turns round the posts of the drive to a step, which were added from its end."""
    posts, high = data.deck.link.posts, data.deck.link.counts.posts
    for turn in range((high - low) // 2):
        _exchange(posts[low + turn], posts[high - 1 - turn])
    for post in posts[low:high]:
        post.step, post.run, seconds = index, max(seconds - post.ahead, 0.0), post.ahead


@inner
def _exchange(a: Record, b: Record) -> None:
    a.x, b.x = b.x, a.x
    a.y, b.y = b.y, a.y
    a.ahead, b.ahead = b.ahead, a.ahead
    a.is_closed, b.is_closed = b.is_closed, a.is_closed
