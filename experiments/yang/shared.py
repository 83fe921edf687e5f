"""The searches that both papers need. The second paper finds their runs stored."""

from experiments.yang.rows import Row, Rows
from experiments.yang.study import Study


def booking(study: Study) -> Row:
    return study.n_star("yang/booking", precision="1%", onset=True)[0]


def hailing(study: Study) -> Row:
    return study.n_star("yang/hailing", onset=True)[0]


def by_demand(study: Study) -> Rows:
    return study.n_star("yang/demand", precision="2%", onset=True)


def by_range(study: Study) -> Rows:
    return study.n_star("yang/range")
