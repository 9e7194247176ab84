"""Geography as numbers: the flat frame, where the mothership can go, and how drones fly."""
