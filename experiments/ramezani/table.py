"""The paper's Table 1."""

TIMES = ("car", "occupied", "vacant", "dispatched", "waiting", "total")
TABLE_1 = {
    "none": (24.6, 3.7, 3.6, 0.0, 1.5, 33.4),
    "mpc": (21.8, 3.6, 2.2, 1.5, 1.4, 30.5),
    "mpc_without_speed": (21.9, 2.9, 1.8, 2.6, 2.7, 31.9),
    "mpc_for_passengers": (24.7, 4.0, 3.0, 0.3, 1.2, 33.3),
    "myopic": (31.5, 3.4, 1.1, 2.8, 3.1, 41.9),
}
"""In millions of seconds."""
