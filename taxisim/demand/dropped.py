"""The reasons for which rows of a demand file are dropped."""

from collections.abc import Mapping

REASONS = {
    "no_time": "without a time",
    "outside_window": "outside the window",
    "stray_date": "with a stray date",
    "no_place": "without a place",
    "unknown_node": "at a node that is not in the network",
    "unknown_zone": "in an unknown zone",
    "no_boarding": "at a node where nobody boards",
    "off_network": "off the network",
    "same_node": "from a node to itself",
}


def in_order(dropped: Mapping[str, int]) -> dict[str, int]:
    return {reason: dropped[reason] for reason in REASONS if dropped.get(reason)}


def describe_dropped(dropped: Mapping[str, int]) -> str:
    return ", ".join(f"{count:,} {REASONS[reason]}" for reason, count in in_order(dropped).items())
