# Every prompt that stands, one at most for each vehicle.
std_msgs/Header header
CrewPrompt[] prompts
KeyValue[] extras
