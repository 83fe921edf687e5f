"""`idle: learned` where riders hail: a taxi draws each turn by the value at its end."""

import numpy as np

from taxisim.agents.idle.learned.table import ValueTable
from taxisim.base.arrays import Floats
from taxisim.network.graph import Network

_AT_RANDOM = 0.002
"""So many turns are taken at random, so that no taxi is trapped and no street is never seen."""


def turn_worth(worth: Floats, seconds: Floats, horizon: float, network: Network) -> Floats:
    """By edge, from the values of the nodes."""
    return np.asarray(worth[network.head] * np.exp(-seconds / horizon))


def turn_chances(table: ValueTable, slot: int, seconds: Floats, network: Network) -> Floats:
    """By edge. Sharper chances would crowd the taxis on the best streets."""
    tail, first = network.tail, np.flatnonzero(np.diff(network.tail, prepend=-1))
    worth = turn_worth(table.worth[slot], seconds, table.about.horizon, network)
    behind = worth - np.maximum.reduceat(worth, first)[tail]
    odds = np.exp(table.about.sharpness[slot] * behind) + _AT_RANDOM
    return np.asarray(odds / np.add.reduceat(odds, first)[tail])
