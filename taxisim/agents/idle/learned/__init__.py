"""`idle: learned` and `policy.values`: the file of `taxisim learn`, and how a run follows it."""
