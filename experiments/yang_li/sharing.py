"""Section V B: ride-sharing, with detours of up to five minutes."""

from collections.abc import Iterator

from experiments.claims import Claim
from experiments.yang import findings, plots, shared
from experiments.yang.study import Study
from experiments.yang_li import claim


def figure_6(study: Study) -> Iterator[Claim]:
    """Figure 6, N* against sharing and demand."""
    by_sharing, by_demand = study.n_star("sharing", onset=True), shared.by_demand(study)
    name = study.publish("figure-6", plots.boundary_figure(by_sharing, by_demand))
    study.tabulate("figure-6a", by_sharing, "p_s n_star n_onset")
    study.tabulate("figure-6b", by_demand, "rate n_star n_onset bound_booking")
    yield claim("N* falls with p_s", "figure 6a", *findings.falls_with_sharing(by_sharing), name)
    yield claim(
        "N* is sub-linear in the demand", "figure 6b", *findings.is_sub_linear(by_demand), name
    )


def figure_7(study: Study) -> Iterator[Claim]:
    """Figure 7, the wait and the trip against sharing."""
    rows = study.means("phases")
    name = study.publish("figure-7", plots.phases_figure(rows))
    study.tabulate("figure-7", rows, "fleet_size p_s mean_wait mean_trip share_shared")
    yield claim(
        "In both phases, sharing shortens the wait and lengthens the trip",
        "figure 7a, b, e and f",
        *findings.sharing_shifts(rows),
        name,
    )
    yield claim(
        "The trip drops at the transition that p_s drives",
        "figure 7d",
        *findings.trip_drops(rows),
        name,
    )
