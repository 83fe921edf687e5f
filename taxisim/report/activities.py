"""How each thing that a taxi can be doing is named and drawn, in figures and in the replay."""

from typing import NamedTuple


class Look(NamedTuple):
    label: str
    colour: str
    """On white. Those that most runs have are from Okabe and Ito's palette."""
    on_dark: str
    marker: str


LOOKS = {
    "occupied": Look("occupied", "#0072B2", "#4da3ff", "o"),
    "fetching": Look("fetching a rider", "#D55E00", "#ffc145", "^"),
    "dispatched": Look("dispatched", "#D55E00", "#ffc145", "^"),
    "vacant": Look("vacant", "#009E73", "#3ecf9b", "s"),
    "to_charger": Look("driving to a charger", "#56B4E9", "#7fe7f5", ">"),
    "queueing": Look("queueing for a plug", "#882255", "#e0457b", "X"),
    "charging": Look("charging", "#C9B400", "#d9f24f", "P"),
    "to_depot": Look("driving to the depot", "#7A5230", "#ff8a5c", "v"),
    "break": Look("on a break", "#CC79A7", "#b09a84", "d"),
    "off_duty": Look("off duty", "#666666", "#566173", "D"),
}
"""By the names in `model/activities.py`, and the macro model's `dispatched`."""
