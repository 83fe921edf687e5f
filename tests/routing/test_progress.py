from contextlib import contextmanager

import pytest

from taxisim.network.routing import prepare_routes
from taxisim.network.routing.hierarchy import contraction, labelling
from taxisim.network.routing.table import fill
from tests.routing.answers import assert_exact
from tests.routing.graphs import town

STAGES = [(fill, "table"), (contraction, "hierarchy"), (labelling, "hierarchy")]


def report_to(advance, module, monkeypatch):
    @contextmanager
    def progress(task, total):
        yield lambda amount: advance(amount / total)

    monkeypatch.setattr(module, "progress", progress)


@pytest.mark.parametrize(("module", "method"), STAGES)
def test_progress_adds_up_in_several_steps(monkeypatch, module, method):
    shares = []
    report_to(shares.append, module, monkeypatch)
    prepare_routes(town(30), method)
    assert len(shares) > 2
    assert sum(shares) == pytest.approx(1)


@pytest.mark.usefixtures("folder")
@pytest.mark.parametrize(("module", "method"), STAGES)
def test_an_interruption_leaves_nothing_half_made(monkeypatch, module, method):
    def interrupt(share):
        raise KeyboardInterrupt

    graph = town(15, weighted=True)
    with monkeypatch.context() as patch:
        report_to(interrupt, module, patch)
        with pytest.raises(KeyboardInterrupt):
            prepare_routes(graph, method)
    assert_exact(prepare_routes(graph, method), graph, [0, 224])
