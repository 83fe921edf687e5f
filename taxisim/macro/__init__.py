"""Ramezani and Nourinejad's model: taxis and cars in congested regions, and their dispatch."""
