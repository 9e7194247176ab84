"""Our own planner, for every mission that the format allows.

It first brings home the drones that are in the air. It then anneals over the mothership's steps
and the drones' sorties (`lns`), from the most promising of several starts, and a cone programme
(`rendezvous`) moves the rendezvous where they may be anywhere.
"""
