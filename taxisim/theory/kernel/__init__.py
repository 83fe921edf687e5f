"""The compiled parts of the exact results."""
