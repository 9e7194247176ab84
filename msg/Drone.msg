string id
float64 speed  # m/s through the air
float64 endurance  # s of cruise on a full battery
uint32 count 1
float64 reserve 0.2  # share of the battery that is not used
float64 launch_time  # s
float64 recovery_time  # s
float64 swap_time  # s
float64 hover_drain 1.0  # battery use relative to cruise
float64 launch_drain 1.0
float64 recovery_drain 1.0
string waiting "hover"  # hover, land or never
uint32 max_sorties  # 0 for unlimited
uint32 max_targets  # per sortie; 0 for unlimited
float64 service_factor 1.0
float64 cost_per_metre
float64 altitude  # m above the launch point; 0 for none
float64 battery 1.0  # share left at time 0
float64 ready_at  # s: its earliest launch
Position[<=1] airborne_at  # where it is at time 0; empty when it is aboard
KeyValue[] extras
