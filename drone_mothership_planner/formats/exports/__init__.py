"""A plan in the formats of autopilots, navigators, maps and spreadsheets."""
