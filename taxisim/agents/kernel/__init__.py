"""The compiled rules of one time step. Python runs them through `step.advance`."""
