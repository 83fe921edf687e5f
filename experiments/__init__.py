"""The papers' experiments and the benchmarks. They are not part of the installed package."""
