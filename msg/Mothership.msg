string id
Position start
float64 speed  # m/s
Position[<=1] at  # where it is at time 0; empty for start
Position[<=1] end  # empty for start, or for the end of the path
string movement  # free, roads, route, course or stations; empty for roads if there are any, else free
Position[] path  # for route and course
string rendezvous  # locations, targets or anywhere; empty for locations if there are any, else anywhere
bool serves_targets
uint32 pads  # launches and recoveries under way at once; 0 for unlimited
uint32 recoveries_per_stop  # 0 for unlimited
bool single_visit
bool end_is_base
float64 snap_distance 50.0  # m
float64 cost_per_metre
float64 cost_per_second
KeyValue[] extras
