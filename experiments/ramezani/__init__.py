"""Ramezani and Nourinejad: the meeting function, and predictive dispatch in two regions."""
