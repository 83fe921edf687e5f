"""Contraction hierarchies (Geisberger et al. 2008), and hub labels made from them."""
