"""Claims are stored beside their figures, so the page can be rewritten after any one paper."""

import csv
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import asdict, fields
from pathlib import Path

from experiments.claims import Claim

BEGIN, END = "<!-- claims: written by experiments.reproduce -->", "<!-- end of claims -->"
_FILE = "claims.csv"


def stored_claims(folder: Path) -> list[Claim]:
    if not (folder / _FILE).is_file():
        return []
    with (folder / _FILE).open(encoding="utf-8", newline="") as file:
        return [Claim(**row) for row in csv.DictReader(file)]


def store_claims(folder: Path, claims: Sequence[Claim], *, is_complete: bool) -> None:
    """If some figures may have been skipped, the stored claims that are not made again stay."""
    if not claims:
        return
    earlier = [] if is_complete else stored_claims(folder)
    latest = {claim.claim: claim for claim in [*earlier, *claims]}
    folder.mkdir(parents=True, exist_ok=True)
    with (folder / _FILE).open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, [field.name for field in fields(Claim)], lineterminator="\n")
        writer.writeheader()
        writer.writerows(map(asdict, latest.values()))


def with_claims(page: str, claims: Mapping[str, Sequence[Claim]]) -> str:
    """The page with new tables between its markers. The keys link to each paper's figures."""
    before, _, rest = page.partition(BEGIN)
    _, end, after = rest.partition(END)
    if not end:
        raise ValueError(f"the page should have {BEGIN}, and then {END}")
    tables = [_table(link, found) for link, found in claims.items() if found]
    return "\n\n".join([before + BEGIN, *tables, END + after])


def _table(link: str, claims: Sequence[Claim]) -> str:
    counts = Counter(claim.holds for claim in claims)
    lines = [
        f"### {claims[0].paper}",
        "",
        f"Of {len(claims)} claims: {counts['yes']} yes, {counts['partly']} partly, "
        f"{counts['no']} no.",
        "",
        "| Claim | The paper | taxisim | Holds |",
        "| --- | --- | --- | --- |",
    ]
    for claim in claims:
        figure = f" [Figure]({link}/{claim.figure})" if claim.figure else ""
        holds = claim.holds if claim.holds == "yes" else f"**{claim.holds}**"
        cells = [_cell(claim.claim), _cell(claim.theirs), _cell(claim.ours) + figure, holds]
        lines.append(f"| {' | '.join(cells)} |")
    return "\n".join(lines)


def _cell(text: str) -> str:
    """Two stars in a cell, as in N*, would start an emphasis."""
    return text.replace("|", r"\|").replace("*", r"\*")
