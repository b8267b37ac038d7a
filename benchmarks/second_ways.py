"""Where the code has two ways to do one job: each at the job that it is kept for, beside the other."""

import tempfile
import timeit
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
from common import generate, print_machine, print_table

import latenet
from latenet.flows.deliveries import shares_of
from latenet.flows.incremental import IncrementalFlow
from latenet.flows.min_cost_flow import MinCostFlow
from latenet.flows.origins import origins_of
from latenet.flows.program import FlowProgram
from latenet.methods.moves import Moves
from latenet.methods.paths import Paths
from latenet.plan.deadline import Deadline
from latenet.plan.graph import graph_of
from latenet.plan.plan import Plan
from latenet.plan.routes import routes_of


def timed(job: str, kept: Callable[[], object], other_name: str, other: Callable[[], object]) -> list[object]:
    own, others = (1000 * min(timeit.repeat(way, number=1, repeat=4)) for way in (kept, other))
    return [job, own, other_name, others]


def flows(plan: Plan, name: str) -> Iterator[list[object]]:
    origins, deadline = origins_of(plan), Deadline()
    operating = graph_of(plan).sizes(latenet.solve(plan, gap=2)._priced.path)
    shares, flow = shares_of(plan, operating), MinCostFlow(plan)
    ceiling = 10 * flow.solve(shares, 0.0, deadline, np.inf).prices.orders

    def afresh() -> object:
        return MinCostFlow(plan).solve(shares, 0.0, deadline, np.inf)

    def rerouted() -> IncrementalFlow:
        return IncrementalFlow(origins, operating, np.zeros(len(origins)), ceiling, deadline)

    job = f"{name}: a schedule's flows, by `MinCostFlow`"
    yield timed(job, afresh, "`IncrementalFlow`", rerouted)
    yield timed(job, afresh, "`FlowProgram`", lambda: FlowProgram(plan, shares, routes_of(plan), []).solve(deadline))

    site, incremental, larger = int(operating[:, 0].argmin()), rerouted(), operating.copy()
    larger[site, 0] += 1

    def change() -> None:
        mark = incremental.mark()
        incremental.resize(site, np.array(plan.periods.spans[0]), int(larger[site, 0]), np.inf, np.inf)
        incremental.go_back(mark)

    def again() -> object:
        return flow.solve(shares_of(plan, larger), 0.0, deadline, np.inf)

    yield timed(f"{name}: one more module, by `IncrementalFlow`", change, "`MinCostFlow`", again)


def paths(plan: Plan, name: str) -> Iterator[list[object]]:
    graph, compiled, sites = graph_of(plan), Paths(plan), np.arange(len(plan.sites))
    size_cost = np.zeros((plan.stages, len(sites), plan.sizes))
    by_site, answer = size_cost.transpose(1, 0, 2), (graph.unchanged_path().copy(), np.empty(len(sites)))
    yield timed(
        f"{name}: cheapest paths, by `Paths`",
        lambda: compiled.cheapest(sites, compiled.state_cost, size_cost, *answer),
        "`Graph`, which needs no Numba",
        lambda: graph.cheapest_path(by_site),
    )
    moves = Moves(plan, graph.usable)
    yield timed(
        f"{name}: the cheapest path through each move, by `Moves`",
        lambda: moves.cheapest_through(moves.cost, np.ones(len(moves), dtype=bool)),
        "`Graph`",
        lambda: graph.cheapest_through(by_site, graph.cost),
    )


def rows(folder: Path) -> Iterator[list[object]]:
    paper = latenet.read(generate(folder, "lateness --customers 150 --strategic 6 --delay 2"))
    large = latenet.read(generate(folder, "modular --sites 100 --customers 400 --modules 10"))
    for job in (flows, paths):
        yield from job(paper, "15 × 150")
        yield from job(large, "100 × 400")


if __name__ == "__main__":
    print_machine()
    with tempfile.TemporaryDirectory() as name:
        print_table(["Job", "ms", "The other way", "ms"], rows(Path(name)))
