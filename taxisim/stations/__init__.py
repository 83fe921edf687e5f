"""Markov redistribution between stations (Volkov, Aslam and Rus)."""
