"""What the two papers by Yang and others share: configs, their runs, plots and tests."""
