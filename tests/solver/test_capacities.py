"""The solver under capacities against brute force. `QSAP_TRIALS=5000` runs the long version."""

import itertools
import os
from fractions import Fraction
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from reference import KINDS, random_costs

import qsap
from qsap.benchmarks import capacitated_solvers, placements
from qsap.model.costs import floor
from qsap.model.problem import indexed
from qsap.solver.capacitated import annealing, ascent, certificate, compact, instance
from qsap.solver.capacitated.crowding import crowding_bound
from qsap.solver.multilevel import cycles
from qsap.solver.scheduling import with_multilevel
from qsap.solver.state import frontier
from qsap.solver.state.symmetry import Symmetry

pytestmark = pytest.mark.filterwarnings("ignore::qsap.model.errors.Note")
TRIALS, LOT = int(os.environ.get("QSAP_TRIALS", 300)), 100
LAYOUTS = {
    4: ["uniform:4", "mesh:2x2", "ring:4"],
    6: ["mesh:2x3", "uniform:6", "ring:6"],
    8: ["hypercube:3", "mesh:2x4"],
}


def random_case(seed):
    """A problem, and its demands and capacities as exact fractions, by name."""
    rng, kind = np.random.default_rng(seed), KINDS[seed % len(KINDS)]
    p = int(rng.choice([1, 2, 3, 3, 4, 4, 4, 6, 8, 9]))
    n = int(rng.integers(1, 1 + min(12, np.log(70_000) // np.log(max(p, 2)))))
    n = max(n, int(rng.integers(1, 1 + min(12, np.log(70_000) // np.log(max(p, 2))))))
    graph, alike = nx.gnp_random_graph(n, rng.uniform(0.2, 1), seed=seed), p in LAYOUTS and rng.random() < 0.6
    if alike:
        nx.set_edge_attributes(
            graph, {arc: int(rng.integers(-2 * (kind == "negative"), 6)) for arc in graph.edges}, "weight"
        )
        costs = np.zeros((n, p))
        costs[0, : int(rng.integers(3))] = 2  # which leaves a part of the symmetry
        free = qsap.Problem.from_graph(graph, str(rng.choice(LAYOUTS[p])), costs, maximize=seed % 7 == 0)
    else:
        uneven = rng.random() < 0.3
        choices = {i: rng.permutation(p)[: rng.integers(1, p + 1)].tolist() if uneven else range(p) for i in graph}
        linear = {i: dict(zip(choices[i], random_costs(rng, kind, len(choices[i])), strict=True)) for i in graph}
        tables = {(i, j): random_costs(rng, kind, (len(choices[i]), len(choices[j]))) for i, j in graph.edges}
        free = qsap.Problem.from_tables(linear, tables, int(rng.integers(-3, 4)), maximize=seed % 7 == 0)
    processors = sorted({r for i in free.processes for r in free.choices(i)})
    demands, rooms = {i: {} for i in graph}, {r: {} for r in processors}
    for k in ["memory", "cores", "power"][: rng.choice([1, 1, 2, 3])]:
        unit, most = Fraction(1, int(rng.choice([1, 1, 10, 3, 7000]))), rng.choice([1, 3, 9, 1000])
        planted = {i: rng.choice(free.choices(i)) for i in graph}
        for i in graph:
            demands[i][k] = unit * int(rng.integers(1, most + 1)) * (rng.random() > 0.1)
        loads = {r: sum(demands[i][k] for i in graph if planted[i] == r) for r in processors}  # so that it fits exactly
        spare = rng.choice([0, 0, 1, most, -1])
        for r in processors:
            even = max(loads.values()) if rng.random() < 0.99 else 0
            rooms[r][k] = max(0, (even if alike else loads[r]) + unit * int(spare * (alike or rng.random() < 0.5)))
    as_floats = [
        {name: {k: float(x) for k, x in row.items()} for name, row in table.items()} for table in (rooms, demands)
    ]
    return free, free.with_capacities(*as_floats), demands, rooms


def brute_force(free, demands, rooms):
    """The optimum, from arrays of the totals and loads of all assignments."""
    costs = indexed(free).costs
    axes, totals = np.ix_(*map(range, costs.sizes)), np.zeros(costs.sizes, np.longdouble)
    for i, axis in enumerate(axes):
        totals += costs.row(i)[axis]
    for a, (i, j) in enumerate(costs.ends):
        totals += costs.table(a)[axes[i], axes[j]]
    for r, row in rooms.items():
        for k, room in row.items():
            on_r = (
                np.array([int(210_000 * demands[i][k]) * (s == r) for s in free.choices(i)]) for i in free.processes
            )
            totals[sum(each[axis] for each, axis in zip(on_r, axes, strict=True)) > 210_000 * room] = np.inf
    best = np.unravel_index(totals.argmin(), totals.shape)
    return (
        free.cost([free.choices(i)[r] for i, r in zip(free.processes, best, strict=True)])
        if totals.min() < np.inf
        else None
    )


def check(result, free, demands, rooms, best, whole=True):
    sign, slack = -1 if free.maximize else 1, 1e-11 * max(1, abs(best or 0))
    if result.assignment is not None:
        assert result.objective == free.cost(result.assignment) and best is not None
        for r, k in [(s, name) for s, row in rooms.items() for name in row]:
            load = sum(demands[i][k] for i in demands if result.assignment[i] == r)
            assert load <= rooms[r][k] and result.loads[r][k] == pytest.approx(float(load))
    if result.status == "optimal":
        assert abs(result.objective - best) <= max(slack, result.tolerance)
    elif result.status == "infeasible":
        assert best is None
    else:
        assert not whole and (best is None or result.bound is None or sign * result.bound <= sign * best + slack)


@pytest.mark.parametrize("first", [0, *(pytest.param(k, marks=pytest.mark.slow) for k in range(LOT, TRIALS, LOT))])
def test_random_problems_match_brute_force_with_threads_and_limits(first, monkeypatch):
    outcomes, branched = set(), 0
    for seed in range(first, first + LOT):
        free, problem, demands, rooms = random_case(seed)
        best = brute_force(free, demands, rooms)
        with monkeypatch.context() as patch:
            if seed % 2:  # so that the tree has to find the optimum itself, and a wrong pruning shows
                patch.setattr(annealing, "anneal", lambda *_: None)
            if seed % 10 == 3:
                patch.setattr(frontier, "QUEUE_BYTES", 0)
            result = qsap.solve(problem, threads=1 + 2 * (seed % 5 == 0), trace=True)
            check(result, free, demands, rooms, best)
            check(qsap.solve(problem, node_limit=seed % 6), free, demands, rooms, best, whole=False)
            check(qsap.solve(problem, time_limit=seed % 3 / 1000), free, demands, rooms, best, whole=False)
        check(qsap.branch_and_bound(problem, node_limit=40), free, demands, rooms, best, whole=False)
        sign = -1 if free.maximize else 1
        for bound in (qsap.cover_bound(problem, iterations=seed % 4), qsap.red_p_bound(problem)):
            assert best is None or sign * bound <= sign * best + 1e-11 * max(1, abs(best))
        outcomes.add(result.status)
        branched += result.nodes > 3
    assert outcomes == {"optimal", "infeasible"} and branched >= 3


@pytest.mark.parametrize("first", [0, *(pytest.param(k, marks=pytest.mark.slow) for k in range(LOT, TRIALS, LOT))])
def test_the_multilevel_method_on_the_same_problems_is_feasible_and_priced_right(first, monkeypatch):
    monkeypatch.setattr(with_multilevel, "_FEW", 0)
    monkeypatch.setattr(cycles, "LEAST_EFFORT", 1_000_000)
    feasible = optimal = 0
    for seed in range(first, first + LOT):
        free, problem, demands, rooms = random_case(seed)
        best = brute_force(free, demands, rooms)
        check(qsap.solve(problem, threads=1 + 2 * (seed % 5 == 0), trace=True), free, demands, rooms, best)
        with monkeypatch.context() as patch:  # the cycles alone, and merging even so few processes
            patch.setattr(instance, "suits", lambda *_: False)
            patch.setattr(annealing, "anneal", lambda *_: None)
            patch.setattr("qsap.solver.multilevel.cycle._PER_PROCESSOR", 0.5)
            result = qsap.solve(problem, node_limit=8, threads=1 + (seed % 4 == 0))
            check(result, free, demands, rooms, best, whole=False)
            bound = qsap.cover_bound(problem, iterations=seed % 3)
        if best is not None:
            sign = -1 if free.maximize else 1
            assert sign * bound <= sign * best + 1e-11 * max(1, abs(best))
            feasible += 1
            optimal += result.objective == pytest.approx(best)
    assert optimal > 0.7 * feasible > 30


def test_the_crowding_bound_is_valid_and_often_above_the_trivial_one():
    raised = 0
    for seed in range(TRIALS):
        rng = np.random.default_rng(seed)
        n, p = int(rng.integers(3, 7)), int(rng.integers(2, 6))
        flows = rng.integers(-1, 5, (n, n)) * (rng.random((n, n)) < 0.5)
        distances = rng.integers(1, 5, (p, p)) - np.eye(p) * rng.integers(0, 5)
        free = qsap.Problem.from_matrices(flows, distances, rng.integers(-2, 3, (n, p)))
        demands = {i: {"w": int(rng.integers(0, 4))} for i in range(n)}
        rooms = {r: {"w": int(rng.integers(2, 6))} for r in range(p)}
        inner, best = indexed(free.with_capacities(rooms, demands)), brute_force(free, demands, rooms)
        if best is not None:
            bound = crowding_bound(inner.costs, inner.capacities)
            assert floor(inner.costs) <= bound <= best
            raised += bound > floor(inner.costs)
    assert raised > TRIALS // 10


@pytest.mark.parametrize("first", range(0, TRIALS // 50, 6))
@pytest.mark.slow
def test_deep_searches_agree_with_toulbar2(first, monkeypatch, tmp_path):
    pytest.importorskip("pytoulbar2", reason="toulbar2 comes with the bench extra")
    monkeypatch.setattr(annealing, "anneal", lambda *_: None)
    nodes = 0
    for seed in range(first, first + 6):
        n, m, mesh, execution = [(12, 30, "2x2", 0), (14, 28, "2x3", 5), (10, 30, "2x2x2", 0)][seed % 3]
        problem = placements.mapping(n, m, mesh, execution, seed)
        problem = problem.with_capacities(2) if problem.p == 8 else problem
        _, proved, placed, _ = capacitated_solvers.run(
            placements.arrays(problem), "toulbar2", "defaults", 100, tmp_path
        )
        result = qsap.solve(problem, threads=1 + seed % 2)
        assert (
            proved
            and result.status in ("optimal", "infeasible")
            and result.objective == (placed and problem.cost(placed))
        )
        nodes += result.nodes
    assert nodes > 100


def test_the_certificate_is_valid_for_any_multipliers():
    tried = 0
    for seed in range(0, 240, 6):
        free, problem, demands, rooms = random_case(seed)
        inner, best, rng = indexed(problem), brute_force(free, demands, rooms), np.random.default_rng(seed)
        if best is None or not inner.capacitated:
            continue
        made = instance.of(inner.costs, inner.capacities, 1000.0)
        allowed = compact.lowered_rows(inner.costs, inner.capacities) < np.inf
        sub = instance.subproblem(made, allowed)
        assert instance.propagate(made, sub)
        for complete, size in itertools.product((False, True), (1e-4, 1e-2, 1e25)):
            pairs = certificate.pairs_of(made, complete)
            dual, reduced = ascent.Ascent(ascent.Relaxation(made, pairs)), np.zeros(allowed.shape)
            dual.sweep(sub, 20, 0.1)
            dual.values += (size * rng.random(dual.values.size) ** 8).astype(np.float32)
            assert certificate.certify(made, pairs, sub, dual.multipliers, reduced) <= best * inner.scale
            for amiss in (np.nan, -1.0):
                dual.multipliers.capacity[0, 0] = amiss
                assert certificate.certify(made, pairs, sub, dual.multipliers, reduced) == -np.inf
            tried += 1
    assert tried > 60


@pytest.mark.parametrize("layout", ["mesh:2x3", "ring:6", "uniform:5", "torus:2x3"])
def test_the_orbits_are_those_of_all_symmetries(layout):
    inner = indexed(qsap.Problem.from_graph(nx.path_graph(4), layout).with_capacities(1))
    made = instance.of(inner.costs, inner.capacities, 100.0)
    d, p, symmetry = made.tables[0], inner.p, Symmetry(np.vstack([made.linear, made.capacities.T]), made.tables)
    group = [order for order in map(np.array, itertools.permutations(range(p))) if (d[np.ix_(order, order)] == d).all()]
    for used, r in itertools.product(map(np.array, itertools.product([False, True], repeat=p)), range(p)):
        wanted = {order[r] for order in group if (order == np.arange(p))[used].all()}
        assert set(np.flatnonzero(symmetry.orbit(used, r))) == wanted


def test_a_run_without_a_time_limit_repeats_exactly():
    first, second = (qsap.solve(placements.mapping(16, 32, "2x2", 0, 1), trace=True) for _ in range(2))
    assert first == second and first.nodes > 5 and first.trace.equals(second.trace)
    assert first.trace.global_bound.is_monotonic_increasing and first.trace.node.is_unique


def test_a_large_mapping_gets_an_assignment_at_once():
    result = qsap.solve(problem := placements.mapping(1000, 4000, "4x4", 10, 0), node_limit=1)
    assert result.bound <= result.objective == problem.cost(result.assignment) < np.inf


def test_capacities_that_the_optimum_does_not_touch_cost_no_search():
    free = qsap.generate(3, 30, 90, 4)
    result = qsap.solve(free.with_capacities(25), node_limit=3000)
    assert (result.status, result.objective) == ("optimal", qsap.solve(free).objective)


@pytest.mark.slow
def test_the_public_placements_reach_their_known_values():
    folder = Path(os.environ.get("QSAP_INSTANCES", "none")).parent / "placements"
    if not (folder / "expected.tsv").exists():
        pytest.skip("the public placements are not beside QSAP_INSTANCES")
    problems, known = placements.public(folder)
    for name, problem in problems.items():
        easy = problem.n <= 12
        result = qsap.solve(problem, node_limit=None if easy else 3)
        assert not result.bound > known[name] and (
            not easy or (result.status, result.objective) == ("optimal", known[name])
        )
