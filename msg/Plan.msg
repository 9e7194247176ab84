string FEASIBLE="feasible"
string OPTIMAL="optimal"
string PARTIAL="partial"

std_msgs/Header header  # when it was made
string id  # unique
builtin_interfaces/Time start_time  # the plan's time 0
string replaces  # the id of the plan under way that this one continues; empty for a fresh start
uint32 version 1
string planner
uint64 seed
string status "feasible"
Summary summary
Waypoint[] mothership
Sortie[] sorties
Unserved[] unserved
string[] stranded  # airborne drones that cannot get back
string[] notices
Fleet fleet
KeyValue[] extras
