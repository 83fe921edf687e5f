"""The full table of travel times between all pairs of nodes."""
