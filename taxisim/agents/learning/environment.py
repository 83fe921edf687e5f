"""`taxisim.environment`. Gymnasium is an extra, so it is imported only when that is called."""

import os
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from taxisim.base.errors import InputError
from taxisim.config.experiment import Config

if TYPE_CHECKING:
    from taxisim.agents.learning.moving_taxis import MovingTaxis


def environment(
    config: str | os.PathLike[str] | Mapping[str, Any] | Config,
    *,
    areas: int = 25,
    interval: float | str = 60,
) -> "MovingTaxis":
    """A Gymnasium environment in which your learner moves the vacant taxis between `areas`.

    It takes the place of `policy.idle`: between its moves, taxis stand, or roam if riders hail.
    The areas follow from the streets alone. `area_of` has each node's, `centres` the node that
    taxis drive to, both by position in `node_ids`, and `travel_times` the seconds between centres.

    An episode is one run, and a step lasts `interval` (a duration). `reset` draws one of
    `demand.days` and a replicate, unless its `options` have a `day` or a `replicate`.

    Row i of the action shares the `vacant` taxis of area i among the areas, in proportion to its
    numbers from 0 to 1. The share of area i itself stays, as do all if the row is zeros.

    The observation has the `time_of_day` as a share of the day, and by area: the `vacant` taxis,
    those `moving` there, the `busy` ones that come free there and in how many seconds on average
    (`free_in`), the riders `waiting` without a taxi, and the `requests` of the last step and how
    many riders were `lost` in it. None of that knows of a request before it is made.

    The reward is the number of riders who were picked up in time during the step. The last
    step's info has the run's `share_in_time`. It needs `pip install 'taxisim[gym]'`.
    """
    try:
        from taxisim.agents.learning.moving_taxis import MovingTaxis
    except ModuleNotFoundError as error:
        if error.name != "gymnasium":
            raise
        raise InputError("The environment needs Gymnasium: pip install 'taxisim[gym]'") from None
    return MovingTaxis(config, areas, interval)
