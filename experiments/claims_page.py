"""Claims are stored beside their figures, so the page can be rewritten after any one paper."""

import csv
from collections.abc import Sequence
from dataclasses import asdict, fields
from pathlib import Path

from experiments.claims import Claim
from experiments.revised_tests import REVISED

_INTRODUCTION = """\
# The papers' claims

`make docs` writes this page from the results of [rerunning the papers](../background/papers.md).
The tests and their thresholds are ours. Brackets are 95% intervals. A difference counts if the two
intervals do not overlap or, for paired runs, if its own interval excludes 0.

| Holds | Meaning |
| --- | --- |
| yes | The results bear out every test of the claim. |
| partly | They bear out some tests, and contradict others. |
| partly, rest unclear | They bear out some tests, and cannot decide the others. |
| cannot tell | They neither bear the claim out nor contradict it, as when intervals overlap. |
| no | They go against a test, and bear out none. |

**The tests were not all fixed in advance.** A † marks each claim whose test or settings were chosen
or changed after its first results were seen, and the list under each table says how. Such a verdict
is weaker evidence. The rule that tells "cannot tell" from "no" was also made after the results were
known. It turned no verdict into a yes."""
_FILE = "claims.csv"
_COUNTED_AS = {
    "Hold": ("yes",),
    "Hold in part": ("partly", "partly, rest unclear"),
    "The runs cannot tell": ("cannot tell",),
    "Contradicted": ("no",),
}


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


def page(published: Path, names: Sequence[str]) -> str:
    """docs/reference/claims.md, from the claims that are stored under these names."""
    papers = {name: claims for name in names if (claims := stored_claims(published / name))}
    tables = [_table(f"../../results/published/{name}", claims) for name, claims in papers.items()]
    return "\n\n".join([_INTRODUCTION, _counts(list(papers.values())), *tables]) + "\n"


def _counts(papers: list[Sequence[Claim]]) -> str:
    rows = [["Paper", *_COUNTED_AS, "Test changed afterwards"], ["---"] * (len(_COUNTED_AS) + 2)]
    for claims in papers:
        counts = [sum(claim.holds in kinds for claim in claims) for kinds in _COUNTED_AS.values()]
        rows.append([claims[0].paper, *map(str, [*counts, sum(map(bool, map(_revision, claims)))])])
    return "\n".join(f"| {' | '.join(row)} |" for row in rows)


def _table(link: str, claims: Sequence[Claim]) -> str:
    lines = [
        f"## {claims[0].paper}",
        "",
        "| Claim | The paper | taxisim | Holds |",
        "| --- | --- | --- | --- |",
    ]
    for claim in claims:
        figure = f" [Figure]({link}/{claim.figure})" if claim.figure else ""
        holds = claim.holds if claim.holds == "yes" else f"**{claim.holds}**"
        text = _cell(claim.claim) + " †" * bool(_revision(claim))
        cells = [text, _cell(claim.theirs), _cell(claim.ours) + figure, holds]
        lines.append(f"| {' | '.join(cells)} |")
    if revised := [f"- {_cell(f'{c.claim}. {_revision(c)}')}" for c in claims if _revision(c)]:
        lines += [
            "",
            "† Tests that were chosen or changed after their first results:",
            "",
            *revised,
        ]
    return "\n".join(lines)


def _revision(claim: Claim) -> str | None:
    return REVISED.get((claim.theirs, claim.claim))


def _cell(text: str) -> str:
    """Two stars in a cell, as in N*, would start an emphasis."""
    return text.replace("|", r"\|").replace("*", r"\*")
