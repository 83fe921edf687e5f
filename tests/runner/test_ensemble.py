import math

import numpy as np
import pyarrow as pa
import pytest
from scipy import stats

from taxisim.analysis.ensemble import mean_interval, summarise


def test_the_interval_is_students():
    values = [3.0, 5.0, 4.0, 10.0]
    expected = stats.ttest_1samp(values, 0).confidence_interval(0.95)
    assert mean_interval(values) == pytest.approx((5.5, *expected))
    assert mean_interval(pa.array([*values, None, math.nan])) == mean_interval(np.array(values))


def test_too_few_values_give_no_bounds():
    assert mean_interval([2, None]) == (2, None, None)
    assert mean_interval([]) == (None, None, None)


def test_summarise_agrees_with_the_interval_of_each_scenario():
    wait = pa.field("mean_wait", pa.float64(), metadata={"unit": "s"})
    runs = pa.table(
        {
            "run_id": list("abcdefg"),
            "replicate": [0, 0, 1, 2, 0, 1, 0],
            "sharing.p_s": [1, None, 1, 1, 1, None, 1],
            "fleet_size": [5, 5, 5, 5, 5, 5, 9],
            "horizon": [10, 10, 10, 10, 99, 10, 10],
        }
    ).append_column(wait, [[1.0, 7.0, 2.0, 6.0, 50.0, None, None]])
    summary = summarise(runs, ["sharing.p_s"])
    assert [tuple(row.values()) for row in summary.to_pylist()] == [
        pytest.approx((1, 5, 10, 3, *mean_interval([1, 2, 6]))),
        (None, 5, 10, 2, 7, None, None),
        (1, 5, 99, 1, 50, None, None),
        (1, 9, 10, 1, None, None, None),
    ]
    assert summary.schema.field("mean_wait_high").metadata == wait.metadata
