float64 makespan  # s
float64 cost
float64 reward
float64 planning_time  # s
float64[<=1] bound  # a proven limit on the objective; empty for none
KeyValue[] extras
