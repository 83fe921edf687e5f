"""The fleets in the README."""
