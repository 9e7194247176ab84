uint32 version 1
string objective "makespan"  # makespan, cost or reward
float64 max_duration  # s; 0 for none
Wind wind
Position[<=1] origin  # for a mission in local metres: where (0, 0) is in WGS84
Mothership mothership
Drone[] drones
Target[] targets
Location[] locations
Road[] roads
Zone[] zones
KeyValue[] extras
