"""Our own planner, for every mission that the format allows.

It first brings home the drones that are in the air. It then anneals over the mothership's steps
and the drones' sorties (`steps`), from the most promising of several starts, and a cone programme
(`placing`) moves the rendezvous where they may be anywhere.
"""
