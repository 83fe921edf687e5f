"""The dispatch and idle policies, ranked by N* and by mean wait."""
