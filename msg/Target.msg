# A point to serve or, if it has lines, a graph to fly along.
uint8 BY_OBJECTIVE=0  # required, unless the objective is reward
uint8 REQUIRED=1
uint8 OPTIONAL=2

string id
Position position  # left at its default when there are lines
Polyline[] lines
float64 reward 1.0
uint8 required
float64 service_time  # s
float64[<=2] window  # s: the earliest and latest start of service; empty for none
float64 altitude  # m above the launch point; 0 for the drone's own
bool drone_only
float64 coverage 1.0  # share of the total length of the lines
float64[] edge_coverage  # in place of coverage: one share for all edges, or one for each
bool one_sortie
KeyValue[] extras
