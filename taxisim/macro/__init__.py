"""Ramezani and Nourinejad's model: taxis and cars in congested regions, with predictive dispatch."""
