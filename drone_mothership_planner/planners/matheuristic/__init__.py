"""One drone inspects lines and points, and meets its mothership anywhere that it can stop.

After Amorosi, Puerto and Valverde, "Coordinating drones with mothership vehicles: the mothership
and drone routing problem with graphs" (Computers and Operations Research, 2021).

`preset=paper` is the five steps of section 5, with one sortie for each target. Where the paper calls
a commercial solver, we use local search for the orders and Clarabel for the points. The default
anneals over the order of the sorties and over a growing pool of ways to scan each target, with
estimated points, and has a cone programme place the points of each result exactly.
"""
