"""The forward-backward pass over vacant taxis' searches for a rider."""

from taxisim.base.arrays import FloatGrid, Int32Grid
from taxisim.compiled import Struct, entry, kernel


class Search(Struct):
    """`forward` and `backward` have a row for each (time, station), time first, and a
    column for each station that a search can start from."""

    steps: Int32Grid
    onward: FloatGrid
    """The chance that a taxi finds nobody at station i, and drives to j."""
    forward: FloatGrid
    """The chance that a search gets there."""
    backward: FloatGrid
    """Times `forward`: how many of the searches seen are expected to have been there."""
    moves: FloatGrid
    """The expected number of moves from i to j."""


@entry
def follow_searches(search: Search) -> None:
    """Fill `forward`, which starts at 0."""
    for start in range(len(search.steps)):
        search.forward[start, start] = 1.0
    for row in range(len(search.forward)):
        _push_forward(search, row)


@entry
def count_moves(search: Search) -> None:
    """Fill `moves`, which starts at 0. `backward` starts with the searches that end in each row."""
    for row in range(len(search.forward) - 1, -1, -1):
        _pull_back(search, row)


@kernel
def _push_forward(search: Search, row: int) -> None:
    count, forward = len(search.steps), search.forward
    time, station = divmod(row, count)
    for target in range(count):
        reached = (time + search.steps[station, target]) * count + target
        if reached < len(forward):
            chance = search.onward[station, target]
            for start in range(count):
                forward[reached, start] += chance * forward[row, start]


@kernel
def _pull_back(search: Search, row: int) -> None:
    count, forward, backward = len(search.steps), search.forward, search.backward
    time, station = divmod(row, count)
    for target in range(count):
        reached = (time + search.steps[station, target]) * count + target
        if reached < len(forward):
            chance, taken = search.onward[station, target], 0.0
            for start in range(count):
                backward[row, start] += chance * backward[reached, start]
                taken += forward[row, start] * backward[reached, start]
            search.moves[station, target] += chance * taken
