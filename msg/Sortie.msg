string drone
Waypoint[] waypoints
bool on_reserve  # an airborne drone needs its reserve to get back
KeyValue[] extras
