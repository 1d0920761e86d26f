"""Problems too large for brute force. QSAP_TRIALS=2400 makes it the long run that docs/benchmarks.md reports."""

import os

import networkx as nx
import numpy as np
import pytest
from reference import brute_force, random_problem

import qsap_core as qsap

pytest.importorskip("pytoulbar2", reason="toulbar2 comes with the bench extra")
pytestmark = pytest.mark.filterwarnings("ignore::qsap_core.model.errors.Note")
TRIALS = int(os.environ.get("QSAP_TRIALS", 60))


def toulbar2(problem, path):
    from qsap_core.benchmarks import rivals

    qsap.write(problem, path)
    outcome = rivals.toulbar2(problem, path, vac=False, time_limit=100)
    assert outcome.proved
    return np.inf if outcome.objective is None else outcome.objective


@pytest.mark.parametrize("seed", range(TRIALS))
def test_the_optimum_is_toulbar2s_and_no_bound_passes_it(tmp_path, seed):
    small = seed // 6 % 2
    graph = nx.gnm_random_graph(*((9, 12 + seed % 23) if small else (14 + seed % 11, 40 + seed % 37)), seed=seed)
    problem = random_problem(10**6 + seed, choices=4 if small else 6, graph=graph)
    best, result = toulbar2(problem, tmp_path / "a.cfn"), qsap.solve(problem, threads=1 + seed % 7 // 6)
    found = np.inf if result.status == "infeasible" else result.objective
    assert result.status in ("optimal", "infeasible")
    assert found == pytest.approx(best, rel=1e-13, abs=1e-9)
    assert not small or found == pytest.approx(brute_force(problem), rel=1e-13, abs=1e-9)
    assert qsap.cover_bound(problem, iterations=2) <= best


@pytest.mark.parametrize("ending", [".wcsp", ".cfn", ".uai"])
def test_toulbar2_reads_what_we_write(tmp_path, ending):
    problems = [qsap.figure5(), qsap.generate(3, 8, 20, 3), random_problem(3, least=6), random_problem(12, least=6)]
    if ending != ".wcsp":
        problems += [random_problem(1, least=6), qsap.generate(1, 8, 20, 3)]
    for problem in problems:
        assert toulbar2(problem, tmp_path / f"a{ending}") == pytest.approx(brute_force(problem))


def test_toulbar2_reads_a_maximised_file_with_names_and_forbidden_pairs(file, tmp_path):
    problem = qsap.read(file("a.cfn", "{{t >-9.5} {a [x y] b [u v]} {{[a b] [-2 -inf 0.5 -1]} {[a] [3 -1]}}}"))
    assert toulbar2(problem, tmp_path / "b.cfn") == qsap.solve(problem).objective == 1
