# Why and how a plan was made, or was not. With the inputs in a bag, it lets a test decide again.
uint8 REQUEST=1  # plan_mission, compute_plan or publish_plan
uint8 REPLAN=2  # the service replan
uint8 AUTOMATIC=3  # auto_replan
uint8 EMERGENCY=4  # only the drones' recovery

std_msgs/Header header  # when the state was read
builtin_interfaces/Time concluded  # when the plan was published, or the attempt failed
uint8 kind
string reason
string plan_id  # empty if no plan was published
string error_msg
Mission[<=1] mission  # for a request: the mission, before the vehicles' states were applied
Plan[<=1] start_from
KeyValue[] search  # for a request: the arguments of `solve`, as JSON
KeyValue[] parameters  # the node's, as JSON
KeyValue[] heard  # for each input, the last message that had been used: its stamp in s, or a digest
KeyValue[] extras
