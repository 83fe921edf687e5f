"""The street-level simulator: taxis and riders on a road network."""
