"""Where and when riders ask for taxis."""
