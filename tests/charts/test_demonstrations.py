import subprocess
import sys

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


def test_a_control_character_in_a_name_is_spelt_out():
    """In a process of its own, since the renderer would abort it."""
    script = """
import networkx as nx, qsap_core as qsap, vl_convert
from qsap_core import charts
odd = ["a\\x01", "b\\x1b", "c\\ufffe", "d\\ud800"]
problem = qsap.Problem.from_tables({i: {"x\\x00": 0, "y": 1} for i in odd}, {(odd[0], odd[1]): [[0, 1], [1, 0]]})
for chart in [charts.mapping(problem, qsap.solve(problem).assignment, "t\\x02"), charts.dropping_demo(problem)]:
    charts.rendering.render(chart.to_dict())
print(vl_convert.vegalite_to_svg(charts.graph(problem, "names").to_dict()))
"""
    run = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert run.returncode == 0 and r"a\x01" in run.stdout, run.stderr
