"""Stand-ins for drones and their crew. They share no MAVLink code with the executor."""
