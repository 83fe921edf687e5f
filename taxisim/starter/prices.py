"""The examples of prices and of drivers' rules that `init` writes. They are made up."""

from taxisim.config.prices import EXAMPLE
from taxisim.starter.draft import Draft

_PRICES = {
    "currency": ("EUR", ""),
    "vehicle_day": (55, "to have a vehicle for a day"),
    "km": (0.15, "to drive it a kilometre"),
    "driver_hour": (26, "an hour of a driver's duty"),
    "kwh": (0.3, "energy"),
    "plug_day": (12, "to have a plug for a day"),
}
_RULES = {
    "shortest": ("4 h", "EXAMPLES of the rules for `plan`; without any, vehicles drive themselves"),
    "longest": ("8 h", ""),
    "break": ("30 min", ""),
    "break_after": ("4.5 h", "the longest spell of work without a break"),
}


def choose_examples(draft: Draft, has_lengths: bool, is_electric: bool) -> None:
    """A section of which the user has given any key gets none, so that no example hides there."""
    if not draft.is_given("prices"):
        draft.put(
            "prices.source",
            EXAMPLE,
            "MADE-UP EXAMPLES: put in your own prices, and say here whose they are",
            "The prices are made-up examples. Put in your own before you use a cost.",
        )
        applies = {"km": has_lengths, "kwh": is_electric, "plug_day": is_electric}
        for key, (price, comment) in _PRICES.items():
            if applies.get(key, True):
                draft.put(f"prices.{key}", price, comment)
    if not draft.is_given("drivers"):
        for key, (value, comment) in _RULES.items():
            draft.put(f"drivers.{key}", value, comment)
