# A place where drones may be launched and recovered.
string id
Position position
KeyValue[] extras
