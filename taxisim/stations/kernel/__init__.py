"""The compiled parts of the station model."""
