"""The compiled street grid on which meeting rates are measured."""
