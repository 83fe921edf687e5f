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
