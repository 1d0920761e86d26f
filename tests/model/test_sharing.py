"""Form (1.1) kept as flows and distances is the same problem as with a table for each arc."""

import tracemalloc

import numpy as np
import pytest
from reference import assert_solved, brute_force, random_mapping

import qsap
from qsap.model import forms
from qsap.model.problem import indexed


@pytest.mark.filterwarnings("ignore::qsap.model.errors.Note")
def test_every_function_gives_the_same_with_and_without_sharing(monkeypatch, tmp_path):
    shared = 0
    for seed in range(180):
        monkeypatch.setattr(forms, "SHARED", 10**9)
        full = random_mapping(seed)
        monkeypatch.setattr(forms, "SHARED", 0)
        lean, best = random_mapping(seed), brute_force(full)
        shared += indexed(lean).costs.shared
        assert lean.arcs == full.arcs and lean._repr_html_() == full._repr_html_()
        assert all(np.allclose(lean.quadratic(*arc), full.quadratic(*arc), 1e-14, 1e-15) for arc in full.arcs)
        assert_solved(lean, result := qsap.solve(lean), best)
        assert bool(result.tolerance) == bool(qsap.solve(full).tolerance)
        assert_solved(lean, qsap.branch_and_bound(lean, shrinking=["off", "paper", "cure"][seed % 3]), best)
        for bound in (qsap.tree_bound, qsap.red_p_bound):
            assert bound(lean) == pytest.approx(bound(full), abs=1e-9)
        assert brute_force(qsap.shrink(lean)) == pytest.approx(best)
        assert brute_force(lean.fix({0: 1, 3: 0})) == pytest.approx(brute_force(full.fix({0: 1, 3: 0})))
        if seed % 10 == 0:
            limited = [qsap.solve(problem.with_capacities(4)).objective for problem in (lean, full)]
            assert limited[0] == pytest.approx(limited[1])
            qsap.write(lean, tmp_path / "a.LG")
            assert brute_force(qsap.read(tmp_path / "a.LG")) == pytest.approx(best)
    assert shared > 120


def test_a_maximised_problem_shares_too(monkeypatch):
    flows, distance = np.triu(np.arange(36.0).reshape(6, 6) - 9, 1), [[0, 2, np.inf], [1, 0, 3], [5, 1, 1]]
    expected = qsap.solve(qsap.Problem.from_matrices(abs(flows), distance, maximize=True)).objective
    monkeypatch.setattr(forms, "SHARED", 0)
    problem = qsap.Problem.from_matrices(abs(flows), distance, maximize=True)
    assert indexed(problem).costs.shared and qsap.solve(problem).objective == expected


def test_files_of_many_arcs_on_many_processors_are_read_at_the_default_limit_in_little_memory(file):
    pairs = np.random.default_rng(0).integers(1000, size=(5000, 2))
    flows = file("flow.csv", "from,to,flow\n" + "".join(f"t{i},t{j},{1 + i * j}\n" for i, j in pairs))
    tracemalloc.start()
    with pytest.warns(qsap.model.errors.Note):
        problem = qsap.read_matrices(flows, "mesh:16x16")
    smaller, peak = problem.fix({problem.processes[0]: 0}), tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert (smaller.p, indexed(smaller).costs.quadratic.size) == (256, 256**2) and peak < 10**8
    refusal = "flow.csv: 1,000 processes and 4,9.. arcs .* limit of 1,000,000 costs"
    with pytest.raises(qsap.InputError, match=refusal), pytest.warns(qsap.model.errors.Note):
        qsap.read_matrices(flows, "mesh:16x16", max_costs=10**6)
    with pytest.warns(qsap.model.errors.Note):  # capacities need less, since no message runs along each arc
        assert qsap.read_matrices(flows, "mesh:16x16", capacity=5, max_costs=10**6).p == 256
