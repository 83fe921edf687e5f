"""Scripts for working on taxisim. They are not part of the installed package."""
