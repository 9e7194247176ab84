# Replaces the whole set of targets.
std_msgs/Header header
Target[] targets
KeyValue[] extras
