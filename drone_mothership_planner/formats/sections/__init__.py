"""Makes a mission's targets, locations, roads and zones from features."""
