"""Times the report of a small search: `python -m experiments.benchmarks.report`."""

import statistics
import tempfile
import time

import taxisim

_CITY = {
    "network": {"kind": "lattice", "side": 20, "travel_time": [1, 6]},
    "demand": {"kind": "uniform", "rate": 1.0},
    "horizon": 10_000,
    "replicates": 6,
}


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        taxisim.find_nstar(_CITY, out=folder)
        times = []
        for _ in range(3):
            began = time.process_time()
            taxisim.write_report(folder)
            times.append(time.process_time() - began)
    print(f"Report of one search: {statistics.median(times):.1f} s of CPU (target: a few seconds)")


if __name__ == "__main__":
    main()
