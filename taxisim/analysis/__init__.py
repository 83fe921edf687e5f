"""Ensemble statistics, and the estimates of N*."""
