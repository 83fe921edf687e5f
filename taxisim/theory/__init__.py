"""Exact results: the single node, the mean field, and bounds on the fleet size."""
