"""The formulations by name, with the plans that each can express. Pyomo is not loaded until one is built."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from latenet.plan.plan import Plan
from latenet.plan.problems import InputError
from latenet.plan.routes import count_routes
from latenet.plan.rule_sets import RULE_SETS

MOST_FLOWS = 2_000_000
"""Pyomo and HiGHS together need about 4 kB for each."""
MOST_FLOWS_BY_SIZE = 60_000
"""Beyond this, Jena's formulations are solved with pooled flows."""


@dataclass(frozen=True)
class Formulation:
    method: str
    title: str
    """Its name in the papers."""
    rules: str | None
    """The rule set that it is written for; None for all that the method has no other formulation for."""
    sites: str
    """The function that adds the sites' side, as module.function."""
    paper: Literal["Correia–Melo", "Jena"]
    rounding_cuts: bool = False
    """Whether the printed form has the Chvátal–Gomory cuts."""
    repair: str = ""
    """The function that forbids the moves which the printed form allows and the rules do not."""
    by_size_alone: bool = False
    """Whether it prices a change by its size alone."""


CAMP_RULES = ("partial-pause", "relocate")
_SHORTCUTS = "resizing.forbid_resizing_shortcuts"
_FLOW, _FLOW_SHORTCUTS = "capacity_flow.add_capacity_flow", "capacity_flow.forbid_flow_shortcuts"
_BOTH = "pause-reopen-expand-reduce"

FORMULATIONS = (
    Formulation("p1", "P1", "one-way", "p1.add_p1", "Correia–Melo"),
    Formulation("p1+", "P1+", "one-way", "p1.add_p1_plus", "Correia–Melo", rounding_cuts=True),
    Formulation("p2", "P2", "one-way", "p2.add_p2", "Correia–Melo"),
    Formulation("p2+", "P2+", "one-way", "p2.add_p2", "Correia–Melo", rounding_cuts=True),
    Formulation("gmc", "PC-GMC", "partial-pause", "gmc.add_gmc", "Jena"),
    Formulation("gmc", "RPC-GMC", "relocate", "gmc.add_gmc", "Jena"),
    Formulation("gmc", "GMC", None, "gmc.add_gmc", "Jena"),
    Formulation("1i", "CR-1I", "pause-reopen", "pausing.add_cr_1i", "Jena", repair="pausing.forbid_cr_1i_shortcuts"),
    Formulation("2i", "CR-2I", "pause-reopen", "pausing.add_cr_2i", "Jena"),
    Formulation("2i+", "CR-2I+", "pause-reopen", "pausing.add_cr_2i_plus", "Jena"),
    Formulation("1i", "ER-1I", "expand-reduce", "resizing.add_er_1i", "Jena", repair=_SHORTCUTS, by_size_alone=True),
    Formulation("2i", "ER-2I", "expand-reduce", "resizing.add_er_2i", "Jena", repair=_SHORTCUTS, by_size_alone=True),
    Formulation("1i", "CRER-1I", _BOTH, "resizing.add_crer_1i", "Jena", repair=_SHORTCUTS, by_size_alone=True),
    Formulation("flow", "PC-2i", "partial-pause", _FLOW, "Jena", repair=_FLOW_SHORTCUTS, by_size_alone=True),
    Formulation("flow", "RPC-2i", "relocate", _FLOW, "Jena", repair=_FLOW_SHORTCUTS, by_size_alone=True),
)
FORMULATION_METHODS = tuple(dict.fromkeys(formulation.method for formulation in FORMULATIONS))


def formulation_for(plan: Plan, method: str) -> Formulation | str:
    """The method's formulation for this plan, or the reason why it has none."""
    named = [formulation for formulation in FORMULATIONS if formulation.method == method]
    found = next((formulation for formulation in named if formulation.rules in (None, plan.rules)), None)
    if found is None:
        written_for = " and ".join(f"'{formulation.rules}'" for formulation in named)
        return f"it is written for the rules {written_for}, and this plan's are '{plan.rules}'"
    if plan.sites.residual is not None and method != "gmc" and "pausing" in RULE_SETS[plan.rules].changes:
        return f"{found.title} cannot give paused modules a Residual value"
    if plan.steering is not None and method != "gmc":
        return f"{found.title} cannot be held to a hedge's changes"
    if plan.inbound and method == "flow":
        return f"{found.title} has no Suppliers"
    if found.by_size_alone:
        changes = plan.sites.changes
        sizes = np.arange(plan.sizes)
        both_occur = ((sizes > 0) & (sizes < plan.sites.max_modules[:, None]))[:, None, :]
        for whole, part in (("opening", "expansion"), ("closing", "contraction")):
            differ = ~np.isclose(changes[whole], changes[part], rtol=1e-12, atol=0) & both_occur
            if differ.any() and whole in RULE_SETS[plan.rules].changes:
                site, _, size = np.argwhere(differ)[0]
                return (
                    f"{found.title} prices a change by its size alone, so {whole.capitalize()} must equal "
                    f"{part.capitalize()}, and at '{plan.sites.names[site]}' they differ for Modules = {size}"
                )
    return found


def count_flows(plan: Plan, by_size: bool) -> int:
    return count_routes(plan) * (plan.sizes - 1 if by_size else 1)


def check_fits(plan: Plan, formulation: Formulation, by_size: bool = False, scenarios: int = 1) -> None:
    """Refuse a model that a laptop's memory would not hold."""
    if (flows := scenarios * count_flows(plan, by_size)) > MOST_FLOWS:
        raise InputError(
            f"{formulation.title} would have {flows:,} delivery variables and need about {flows * 4e-6:,.0f} GB; the "
            f"limit is {MOST_FLOWS:,}. Use the method auto or lagrangian, or a Max distance km that leaves fewer lanes."
        )
