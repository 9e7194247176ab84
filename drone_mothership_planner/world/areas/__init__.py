"""How an area becomes lanes, and what ground a flight along them covers."""
