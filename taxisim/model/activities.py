"""What a taxi can be doing. The simulator, the result columns and the pages go by this list."""

ACTIVITIES = (
    *("vacant", "fetching", "occupied", "off_duty", "to_depot"),
    *("break", "to_charger", "queueing", "charging"),
)
VACANT, FETCHING, OCCUPIED, OFF_DUTY, TO_DEPOT, BREAK, TO_CHARGER, QUEUEING, CHARGING = range(
    len(ACTIVITIES)
)
ON_DUTY = tuple(name for name in ACTIVITIES if name not in ("off_duty", "break"))
"""A taxi that is off duty can also be at a charger, or be working overtime."""
