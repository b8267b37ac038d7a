"""Runs a method on all scenarios together."""

from functools import partial

from latenet.methods.catalogue import formulation_of
from latenet.methods.hedging.incumbent import SharedIncumbent
from latenet.plan.deadline import Options
from latenet.plan.solution import Solution


def run_shared(best: SharedIncumbent, method: str, options: Options) -> tuple[str, Solution | None]:
    from latenet.methods.formulations.extensive import assemble_extensive
    from latenet.methods.formulations.method import solve_formulation

    chosen = "gmc" if method in ("auto", "decompose", "lagrangian") else method
    build = partial(assemble_extensive, best.futures, formulation_of(best.futures.base, chosen))
    return chosen, best.improved_by(partial(solve_formulation, build), options)
