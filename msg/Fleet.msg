# What it takes to fly a plan. Each drone stands for one aircraft.
Mothership mothership
Drone[] drones
Wind wind
KeyValue[] extras
