uint8 RUNNING=1
uint8 COMPLETED=2
uint8 FAILED=3

std_msgs/Header header
string plan_id
uint8 state
string[] served  # ids of the targets served, under this plan and those that it continues
string message  # what has gone wrong, if anything
float64 elapsed  # s of the plan's time at the stamp; 0 to go by the plan's start_time
float64 time_scale 1.0  # s of the plan's time in each second of the ROS clock
KeyValue[] extras
