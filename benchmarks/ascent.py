"""The three ways to move the Lagrangian prices: how far each is below the highest bound, after so many steps."""

import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial

from common import print_machine, print_table
from other_ascents import Bundle, Subgradient

import latenet
from latenet.generators.lateness import lateness_plan
from latenet.generators.modular import modular_plan
from latenet.generators.region import region_plan
from latenet.inputs.reading import Source
from latenet.methods.lagrangian.ascent import Ascent
from latenet.methods.lagrangian.relaxation import Relaxation

PLANS = {
    "100 × 400, `pause-reopen`": lambda: modular_plan(sites=100, customers=400, modules=10, rules="pause-reopen"),
    "250 × 1,000, heavy": lambda: modular_plan(
        sites=250, customers=1000, modules=10, demand_factor=3.8, transport_factor=2.5
    ),
    "30 × 300 × 36, delay 2": lambda: lateness_plan(sites=30, customers=300, strategic=6, delay=2),
    "100 × 1,000 × 12, `region`": lambda: region_plan(sites=100, customers=1000),
}
ROUNDS = (5, 15, 30)

if __name__ == "__main__":
    print_machine()
    rows = []
    for name, sheets in PLANS.items():
        plan = Source.of(sheets()).plan()
        known = latenet.solve(plan, method="lagrangian", gap=3).total_cost
        relaxation, courses = Relaxation(plan, ThreadPoolExecutor(2), 2), {}
        methods = {"Volume": Ascent, "Subgradient": partial(Subgradient, known_cost=known), "Bundle": Bundle}
        for label, method in methods.items():
            started = time.perf_counter()
            ascent, values = method(relaxation), []
            for _ in range(ROUNDS[-1]):
                ascent.round()
                values.append(ascent.best.value)
            courses[label] = values, time.perf_counter() - started
        top = max(values[-1] for values, _ in courses.values())
        rows += [
            [name, method, *(f"{100 * (1 - values[n - 1] / top):.3f}" for n in ROUNDS), f"{seconds:.1f}"]
            for method, (values, seconds) in courses.items()
        ]
    print_table(["Plan", "Method", *(f"% short, {20 * n} steps" for n in ROUNDS), "Seconds"], rows)
