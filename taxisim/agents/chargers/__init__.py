"""Charging sites: read from files or placed, and what is measured at them."""
