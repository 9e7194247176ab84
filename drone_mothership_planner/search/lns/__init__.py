"""The solution and the search that `fleet`, `asa`, `asaln` and `matheuristic` share.

A solution is the mothership's sequence of steps (launch, recover, serve), each at a place, and a
list of tasks for each sortie. `schedule.timing` times it in one pass. A second pass, backwards,
tells how much each step may slip, so that an insertion is priced in constant time. Batteries,
windows and `max_duration` are soft while the search runs: a solution pays for the seconds by
which it misses them, and only one that misses none is ever returned.
"""
