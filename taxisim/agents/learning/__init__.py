"""Finds what a vacant taxi is worth, by running the same days again and again."""
