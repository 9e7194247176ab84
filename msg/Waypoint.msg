# A vehicle moves in a straight line from one waypoint's depart to the next one's arrive.
string PASS="pass"
string WAIT="wait"
string LAUNCH="launch"
string RECOVER="recover"
string SERVE="serve"
string SCAN="scan"

Position position
float64 arrive  # s from the plan's start_time
float64 depart  # s from the plan's start_time
string action
string target  # for serve and scan
float64 battery -1.0  # share left on departure; negative for the mothership
KeyValue[] extras
