"""What an electric run does between the kernel's steps."""

import numpy as np

from taxisim.agents.errands.long_rides import mark_beyond_range
from taxisim.agents.errands.readings import order_charge, read_least_energy
from taxisim.agents.kernel.state import NONE, RequestRecords, World
from taxisim.agents.vehicles.batteries import Charges
from taxisim.agents.vehicles.types import type_numbers
from taxisim.base.errors import SettingError
from taxisim.config.agents import AgentsScenario


class Electric:
    def __init__(self, world: World, scenario: AgentsScenario, carried: Charges | None) -> None:
        self._world, batteries = world, world.batteries
        kinds = np.column_stack([type_numbers(scenario.fleet), batteries["home"]])
        self._one_of_each = np.unique(kinds, axis=0, return_index=True)[1].astype(np.int64)
        self.beyond_range: list[RequestRecords] = []
        """The requests that no vehicle has the range for."""
        if carried is not None:
            batteries["energy"], is_at_site = carried.energy, carried.site != NONE
            world.fleet.node[is_at_site] = world.chargers.node[carried.site[is_at_site]]
        self.raised_starts = self._raise_starts()
        """How many taxis start with more than they were to have, so that they reach a charger."""
        if carried is not None:
            for taxi in np.flatnonzero(is_at_site).tolist():
                order_charge(world, taxi, int(carried.site[taxi]), scenario.charging.to)

    def _raise_starts(self) -> int:
        batteries = self._world.batteries
        least = np.zeros(len(batteries))
        read_least_energy(self._world, least)
        if (least > batteries["size"]).any():
            taxi = int(np.argmax(least - batteries["size"]))
            back = " and back to its depot" * bool(self._world.fleet.depot[taxi] != NONE)
            raise SettingError(
                "fleet.battery",
                f"holds {batteries['size'][taxi]:g} kWh, but a taxi needs {least[taxi]:.3g} kWh "
                f"to get from where it starts to a charger{back}. Add a site nearer to it.",
            )
        raised = int((least > batteries["energy"]).sum())
        batteries["energy"] = np.maximum(batteries["energy"], least)
        return raised

    def refuse_beyond_range(self, riders: RequestRecords) -> None:
        marks = np.zeros(len(riders), bool)
        mark_beyond_range(self._world, riders, self._one_of_each, marks)
        if marks.any():
            riders["pickup_by"][marks], riders["refusal"][marks] = NONE, True
            riders["gives_up"][marks] = riders["time"][marks]
            self.beyond_range.append(riders[marks])
