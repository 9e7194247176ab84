"""A truck that serves targets too and launches drones at its stops, at the least cost.

After Tian, Wen, Wei and Wu, "Cooperatively routing a truck and multiple drones for target
surveillance" (Sensors, 2022).

`preset=paper` is ASALN from the NNCS start. The paper's settings contradict each other, so we cool
from 0.05 * cost / ln 2 to a sixtieth of that by 0.9, with five moves at each temperature, and leave
out its limit of five temperatures. It does not say how many targets a move removes; we take 10% to
30%, and at most 40. The default runs the shared search in `search.lns` from a short tour.
"""
