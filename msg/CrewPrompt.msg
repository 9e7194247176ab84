# What the crew is to do about one vehicle. It stands until the next array leaves it out.
string WAIT="wait"  # do not launch: the drone does not hold a sortie that was read back
string READY="ready"  # do not launch yet: it holds its sortie, and `text` says what is awaited
string SWAP="swap"  # change the battery
string LAUNCH="launch"  # arm, and start the mission
string CONFIRM="confirm"  # a new plan is offered to a drone in the air
string DRIVE="drive"  # take the mothership to its goal
string ATTENTION="attention"  # something is wrong

string vehicle
string kind
string text
string plan_id
KeyValue[] extras
