"""What takes a taxi away from riders: the end of its spell of work, and charging."""
