"""Prepared routes, and the look-ups that the simulator makes in them.

The simulator's compiled code depends on this folder alone, and not on how routes are prepared.
"""
