# Roads join where they share a vertex.
Position[] path
bool oneway
float64 speed  # m/s; 0 for no limit
bool stopping true  # whether drones may be launched and recovered on it
KeyValue[] extras
