"""A paper's claim beside what taxisim finds."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Claim:
    paper: str
    claim: str
    theirs: str
    """The paper's figure or number."""
    ours: str
    """Our number, with its interval."""
    holds: Literal["yes", "no", "partly"]
    figure: str = ""
    """The file name of our figure, if there is one."""


def verdict(*tests: bool) -> Literal["yes", "no", "partly"]:
    """A claim holds if it passes all of its tests, and partly if it passes some."""
    return "yes" if all(tests) else "partly" if any(tests) else "no"
