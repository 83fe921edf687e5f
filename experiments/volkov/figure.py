"""The paper's figure 2."""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

_POLICIES = {
    "hm": ("Metropolis-Hastings", "#0072B2", "o"),
    "observed": ("observed (real drivers)", "#D55E00", "s"),
    "arrival": ("arrival", "#009E73", "^"),
    "flow": ("cheapest flow", "#444444", "D"),
}
_PANELS = (
    ("share_served", 100, "(a) Requests served (%)", "linear"),
    ("l_qos", 1, "(b) $L_{QOS}$: mean wait (s)", "log"),
    ("l_fc", 1, "(c) $L_{FC}$: fuel", "linear"),
)


def draw_figure_2(table: list[dict], path: Path) -> None:
    figure = Figure(figsize=(11, 3.8), layout="constrained")
    for axes, (name, factor, title, scale) in zip(figure.subplots(1, 3), _PANELS, strict=True):
        for policy, (label, colour, marker) in _POLICIES.items():
            rows = [row for row in table if row["policy"] == policy]
            x = [row["l_up"] for row in rows]
            mean, high = (
                factor * np.array([row[k] for row in rows]) for k in (name, f"{name}_high")
            )
            axes.errorbar(x, mean, high - mean, color=colour, marker=marker, ms=4, label=label)
        axes.set(title=title, xlabel="$L_{UP} = n / n_{min}$", yscale=scale)
        axes.grid(alpha=0.3)
    figure.legend(*axes.get_legend_handles_labels(), loc="outside lower center", ncols=4)
    figure.suptitle("Chicago in 27 stations: means of 5 runs of 8 h, with 95% intervals")
    figure.savefig(path, dpi=100)
