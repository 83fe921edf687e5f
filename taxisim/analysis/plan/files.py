"""The plan as a config that `run` and `replay` take, and its duties for a spreadsheet."""

import csv
import hashlib
import io
from pathlib import Path

from taxisim.analysis.plan.planner import Answer
from taxisim.analysis.service.config_file import file_name, in_the_way, write_config
from taxisim.analysis.service.words import promise_text
from taxisim.store.columns import Row
from taxisim.store.replacing import is_vouched_for
from taxisim.store.safe_writing import replacing, storing

_COLUMNS = ("vehicle", "start", "end", "break_start", "break_end")


def write_plan(folder: Path, labels: Row, answer: Answer) -> tuple[str, str | None]:
    """The names of the config, and of the duties if there are drivers."""
    proof, written, name = answer.proof, answer.setting.scenario, file_name("plan", labels)
    about = [
        f"A plan that picks up {promise_text(answer.finding.promise)}.",
        "With this seed and these replicates, `taxisim run` repeats the runs that proved it.",
    ]
    settings = proof.roster.settings(written) | {"output.service": True}
    settings |= {"seed": proof.trials[0].seed, "replicates": proof.runs_a_day}
    table = None
    if rows := proof.roster.rows(written):
        table, contents = file_name("duties", labels).removesuffix("yaml") + "csv", as_csv(rows)
        path = folder / table
        is_ours = not path.exists() or path.read_bytes() == contents
        if not (is_ours or is_vouched_for(path, [folder / name])):
            raise in_the_way(path)
        with storing(folder), replacing(path) as file:
            file.write(contents)
        about.append(
            f"Its duties were written with the SHA-256 {hashlib.sha256(contents).hexdigest()}."
        )
        settings["fleet.duties"] = Path(table)
    write_config(folder / name, written.changed(settings), about)
    return name, table


def as_csv(rows: list[Row]) -> bytes:
    """Other text than ASCII gets a byte order mark, by which spreadsheets know UTF-8."""
    text = io.StringIO()
    has_types = all(_stays_in_its_cell(row.get("type", "")) for row in rows)
    writer = csv.DictWriter(text, [*_COLUMNS, *["type"] * has_types], extrasaction="ignore")
    writer.writeheader()
    writer.writerows(row | {"type": _as_text(row.get("type", ""))} for row in rows)
    return text.getvalue().encode("ascii" if text.getvalue().isascii() else "utf-8-sig")


def _as_text(name: str) -> str:
    """An apostrophe keeps a spreadsheet from reading a formula, a number or a date."""
    return name if name[:1].isalpha() else f"'{name}"


def _stays_in_its_cell(name: str) -> bool:
    """Many spreadsheets split at semicolons. The config's counts give the types too."""
    return bool(name) and name == name.strip() and name.isprintable() and ";" not in name
