"""One drone that swaps batteries at replenishment locations, in the least time.

After Lorenz, Mimmo, Otto and Vigo, "Very large-scale neighborhood search for drone routing with
energy replenishment" (2022). A solution is an order of the targets. `split` cuts an order into
sorties and places them optimally, and `neighbourhood` does so for every order in which no target
overtakes one that is `p` or more positions ahead of it.

`preset=paper` is VLSN-LS or VLSN-VND with the single-depot shifts, but starts from a heuristic
tour where the paper solves the TSP exactly. The default anneals over cheap moves between such
searches, and considers only the nearest locations of each target. With stations a drone may also
hop between docks without a target, which the paper leaves out.
"""
