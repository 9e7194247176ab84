# What is not known is left at its default, and is then never taken as a fact.
uint8 UNKNOWN=0
uint8 ABOARD=1
uint8 AIRBORNE=2  # from the start of a launch to the end of a recovery
uint8 LOST=3

std_msgs/Header header  # a stamp of 0 stands for the time of arrival
string id
Position position  # unknown if all its fields are 0, or one is NaN; for (0, 0), set its kind
float64 battery -1.0  # share left; negative or NaN if unknown
uint8 state
float64 ready_in  # s until a battery swap under way is done
KeyValue[] extras
