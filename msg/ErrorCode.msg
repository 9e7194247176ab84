# The values of error_code in PlanMission and ComputePlan.
uint16 SUCCESS=0
uint16 UNKNOWN_PLANNER=1
uint16 INVALID_OPTION=2  # an option, the time limit, the seed or the threads
uint16 INVALID_MISSION=3
uint16 NO_MISSION=4  # the request has none, and the node has no mission_file
uint16 LIMIT_EXCEEDED=5
uint16 UNSUPPORTED_MISSION=6  # by this planner
uint16 UNREACHABLE_TARGETS=7  # proven; skip_unreachable plans the rest
uint16 INFEASIBLE=8  # proven, for another reason
uint16 PLAN_NOT_FOUND=9  # in the time allowed
uint16 CANCELLED=10  # before there was a valid plan
uint16 INVALID_PLAN=11  # the planner's result failed the check, and was withheld
uint16 BUSY=12  # the queue is full
uint16 WORKER_FAILED=13  # the planning process died; a new one is started
uint16 NOT_ACTIVE=14  # the node was deactivated
uint16 STATE_UNKNOWN=15  # a vehicle is under way, and its state is missing or stale
uint16 INTERNAL_ERROR=16
