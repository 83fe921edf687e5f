"""`taxisim learn`: the rounds of learning, and the answer."""
