"""Around the run of an electric fleet: the charges that it starts with, and what it measures."""
