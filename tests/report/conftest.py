import pytest

import taxisim
from tests.report.cities import LATTICE


@pytest.fixture(scope="session")
def sweep():
    return taxisim.sweep(LATTICE | {"sweep": {"fleet.size": [5, 7, 9, 11, 16, 25]}})


@pytest.fixture(scope="session")
def search():
    config = LATTICE | {"sweep": {"demand.rate": [0.5, 1.0]}}
    return taxisim.find_nstar(config, precision=0.1)
