"""The headings, speeds and limits that the readers go by."""

from taxisim.base.text import MAX_BYTES, MAX_WHOLE_BYTES
from taxisim.config.axes import MAX_POINTS
from taxisim.config.base import MAX_FLEET, MAX_STEPS
from taxisim.config.experiment import MAX_CONFIG_BYTES
from taxisim.config.yaml_text import MAX_NESTING, MAX_VALUES
from taxisim.demand.dropped import REASONS
from taxisim.network.travel_times import MAX_EDGE_DAYS
from taxisim.readers.demand.trip_headings import NAMES
from taxisim.readers.networks.classes import USUAL_KMH
from taxisim.readers.networks.roads import MAX_EDGES, MAX_NODES
from taxisim.readers.tables.delimited import MAX_COLUMNS
from taxisim.readers.tables.table import MAX_ROWS
from taxisim.readers.tables.whole_rows import MAX_ROW_CHARACTERS
from tools.reference.markdown import code, heading, table

LIMITS = {
    "Taxis": MAX_FLEET,
    "Time steps of a run": MAX_STEPS,
    "Points of a sweep": MAX_POINTS,
    "Nodes": MAX_NODES,
    "Edges": MAX_EDGES,
    "Days that an edge takes": MAX_EDGE_DAYS,
    "Rows of a table": MAX_ROWS,
    "Columns of a text table": MAX_COLUMNS,
    "Characters in a row": MAX_ROW_CHARACTERS,
    "Bytes of a file, unpacked": MAX_BYTES,
    "Bytes of a file that is read whole, such as a spreadsheet or a GeoPackage": MAX_WHOLE_BYTES,
    "Bytes of a config": MAX_CONFIG_BYTES,
    "Levels of nesting in a config": MAX_NESTING,
    "Values in a config, with aliases expanded": MAX_VALUES,
}


def page() -> str:
    headings = ([code([role]), code(dict.fromkeys(names))] for role, names in NAMES.items())
    reasons = ([code([reason]), words] for reason, words in REASONS.items())
    speeds = ([code([name]), f"{kmh:g}"] for name, kmh in USUAL_KMH.items())
    return "\n".join(
        [
            heading("Headings and limits", "the readers of input files"),
            "## Limits\n",
            table(["What", "At most"], ([what, f"{most:,}"] for what, most in LIMITS.items())),
            "## Speeds by road class\n",
            "They hold where neither the file nor `network.default_speeds` gives a speed.\n",
            table(["Class", "km/h"], speeds),
            "## Headings of trip records\n",
            "Case, spaces and punctuation do not count. The first heading that is found is used.\n",
            table(["Role in `demand.columns`", "Headings"], headings),
            "## Why trips are dropped\n",
            table(["Reason in `check --json`", "Trips"], reasons),
        ]
    )
