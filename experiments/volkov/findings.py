"""The paper's claims, judged by the runs."""

from dataclasses import replace

from experiments.claims import Claim, Test, is_positive, verdict
from taxisim.analysis.ensemble import mean_interval

_PAPER = "Volkov, Aslam and Rus"
_FIGURE = "figure-2.png"
_ORDERINGS = (
    ("l_qos", "hm", "arrival", "0.40 against 0.55 at n_min, and lower at every size"),
    ("l_qos", "hm", "observed", "0.40 against 0.67 at n_min, and lower at every size"),
    ("l_qos", "arrival", "observed", "0.55 against 0.67 at n_min, and lower at every size"),
    ("l_fc", "hm", "arrival", "0.94 against 0.99 at n_min, and lower at every size"),
    ("l_fc", "hm", "observed", "0.94 against 0.99 at n_min, and lower at every size"),
)


def claims_from(runs: list[dict], fleets: list[dict]) -> list[Claim]:
    sizes = sorted({run["fleet_size"] for run in runs})
    return [
        *(_ordering(runs, sizes, *ordering) for ordering in _ORDERINGS),
        _trend(runs, sizes, "l_qos", "0.40 at n_min, 0.01 at 4 n_min"),
        _trend(runs, sizes, "l_fc", "0.94 at n_min, 0.83 at 4 n_min"),
        _service(runs, sizes),
        _closed_form(fleets),
    ]


def about_manhattan(runs: list[dict]) -> list[Claim]:
    """Its records have no vehicle ids, and so no observed policy."""
    sizes = sorted({run["fleet_size"] for run in runs})
    claims = [_ordering(runs, sizes, *each) for each in _ORDERINGS if "observed" not in each]
    return [replace(claim, claim=f"In Manhattan, {claim.claim}", figure="") for claim in claims]


def about_drivers(windows: list[dict], samples: list[dict]) -> list[Claim]:
    def claim(text: str, theirs: str, form: str, tests) -> Claim:
        ours = "; ".join(("{window}: " + form).format(**row) for row in windows) + "."
        return Claim(_PAPER, text, theirs, ours, verdict(*(t for r in windows for t in tests(r))))

    def is_near(row: dict, name: str, share: float) -> bool:
        return abs(row[f"simulated_{name}"] / row[f"recorded_{name}"] - 1) <= share

    covered = sum(row["low"] <= row["true"] <= row["high"] for row in samples if row["low"])
    return [
        claim(
            "The real fleet meets the n_min of its own policy",
            "10,088 taxis in an hour, and stable with 1,000",
            "{n_min} ({n_min_low} to {n_min_high}) against {most_in_an_hour} in an hour",
            lambda row: [row["n_min"] <= row["most_in_an_hour"]],
        ),
        claim(
            "Simulated taxis are occupied as much as those left out of the fit (to 10%)",
            "not tested",
            "{simulated_occupied:.1%} against {recorded_occupied:.1%}",
            lambda row: [is_near(row, "occupied", 0.1)],
        ),
        claim(
            "Their gaps between trips are as long (to 15%, and distributions to 0.1)",
            "not tested",
            "mean {simulated_mean_gap:.1f} against {recorded_mean_gap:.1f} min, median "
            "{simulated_median_gap:.1f} against {recorded_median_gap:.1f}, distributions "
            "{largest_difference:.2f} apart",
            lambda row: [
                is_near(row, "mean_gap", 0.15),
                is_near(row, "median_gap", 0.15),
                row["largest_difference"] <= 0.1,
            ],
        ),
        claim(
            "The observed policy tells where gaps are long, better than the arrival policy",
            "not tested",
            "off by {error_by_station:.1f} against {error_by_station_of_arrival:.1f} min",
            lambda row: [row["error_by_station"] < row["error_by_station_of_arrival"]],
        ),
        Claim(
            _PAPER,
            "The 95% interval of n_min holds a known policy's (at least 85% of the time)",
            "no interval",
            f"in {covered} of {len(samples)} simulated afternoons.",
            verdict(covered >= 0.85 * len(samples)),
        ),
    ]


def _values(runs: list[dict], name: str, policy: str, size: int) -> list[float]:
    chosen = [run for run in runs if (run["policy"], run["fleet_size"]) == (policy, size)]
    return [run[name] for run in sorted(chosen, key=lambda run: run["replicate"])]


def _is_lower(first: list[float], second: list[float]) -> Test:
    """With 95% confidence. Runs of one replicate see the same requests, so they are paired."""
    _, low, high = mean_interval([b - a for a, b in zip(first, second, strict=True)])
    return is_positive(low, high)


def _shown(values: list[float], name: str) -> str:
    mean = mean_interval(values)
    form, unit = (",.1f", " s") if name == "l_qos" else (".3f", "")
    return f"{mean.value:{form}} ± {mean.high - mean.value:{form}}{unit}"


def _ordering(
    runs: list[dict], sizes: list[int], name: str, better: str, worse: str, theirs: str
) -> Claim:
    pairs = [[_values(runs, name, policy, size) for policy in (better, worse)] for size in sizes]
    lower = [_is_lower(first, second) for first, second in pairs]
    higher = [_is_lower(second, first) for first, second in pairs].count(True)
    ours = (
        f"{_shown(pairs[0][0], name)} against {_shown(pairs[0][1], name)} at n_min; lower at "
        f"{lower.count(True)} of {len(sizes)} sizes, higher at {higher}."
    )
    claim = f"{name.upper()} is lower under the {better} policy than under the {worse} policy"
    return Claim(_PAPER, claim, theirs, ours, verdict(*lower), _FIGURE)


def _trend(runs: list[dict], sizes: list[int], name: str, theirs: str) -> Claim:
    values = [_values(runs, name, "hm", size) for size in sizes]
    falls = [_is_lower(later, values[0]) for later in values[1:]]
    ours = f"{_shown(values[0], name)} at n_min, {_shown(values[-1], name)} at 4 n_min."
    claim = f"Under the hm policy, {name.upper()} falls as the fleet grows"
    return Claim(_PAPER, claim, theirs, ours, verdict(*falls), _FIGURE)


def _service(runs: list[dict], sizes: list[int]) -> Claim:
    least = {
        policy: min(
            mean_interval(_values(runs, "share_served", policy, n)).value for n in sizes[1:]
        )
        for policy in ("hm", "arrival", "observed")
    }
    ours = ", ".join(f"{policy} {share:.2%}" for policy, share in least.items())
    return Claim(
        _PAPER,
        "Above n_min every policy serves almost all requests (taken as 99%)",
        "at least 99.95%",
        f"The least from 1.2 n_min on: {ours}.",
        verdict(*[share >= 0.99 for share in least.values()]),
        _FIGURE,
    )


def _closed_form(fleets: list[dict]) -> Claim:
    agree = [abs(row["n_star"] / row["n_min"] - 1) <= 0.05 for row in fleets]
    form = "{policy} {n_star:,.0f} ({n_star_low:,.0f} to {n_star_high:,.0f}) against {n_min:,}"
    parts = [form.format(**row) for row in fleets]
    claim = "The stability condition gives the fleet at which simulated queues stay bounded (to 5%)"
    theirs = "n_min = 1,000 for Singapore"
    return Claim(_PAPER, claim, theirs, "; ".join(parts) + ".", verdict(*agree))
