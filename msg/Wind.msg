# The air's velocity: a westerly wind has a positive east.
float64 east  # m/s
float64 north  # m/s
