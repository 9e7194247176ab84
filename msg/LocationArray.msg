# Replaces the whole set of replenishment locations.
std_msgs/Header header
Location[] locations
KeyValue[] extras
