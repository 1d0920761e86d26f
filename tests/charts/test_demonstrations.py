import networkx as nx
import pytest
from reference import random_problem

import qsap_core as qsap
from qsap_core import charts
from qsap_core.charts.rendering import LIVE, render

DEMONSTRATIONS = [charts.reduction_demo, charts.dropping_demo, charts.search_demo]


@pytest.mark.parametrize("demonstration", DEMONSTRATIONS)
@pytest.mark.parametrize(
    "seed, graph", [(2, nx.complete_graph(5)), (3, nx.complete_graph(6)), (4, nx.Graph(["ab", "cd"]))]
)
def test_a_demonstration_takes_a_lecturers_own_problem(demonstration, seed, graph):
    bundle, metadata = render(demonstration(random_problem(seed, graph=graph)).to_dict())
    assert bundle[LIVE]["params"] and metadata["image/png"]["width"] > 500


@pytest.mark.parametrize("demonstration", DEMONSTRATIONS)
def test_a_problem_too_large_to_show_is_refused(demonstration):
    with pytest.raises(qsap.InputError, match="has room for"):
        demonstration(qsap.generate(1))
