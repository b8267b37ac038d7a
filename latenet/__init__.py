"""Plan where and when to open, close and resize sites, and what to deliver late.

    plan = latenet.read("plan.xlsx")
    result = latenet.solve(plan)
    latenet.write(result, "plan.result.xlsx")

The names in `__all__` are the public interface. Each is loaded on first use, so that the command starts quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from latenet.version import VERSION as __version__

if TYPE_CHECKING:
    from latenet.inputs.frames import plan_from_frames
    from latenet.inputs.reading import read
    from latenet.plan.deadline import Progress
    from latenet.plan.plan import Plan
    from latenet.plan.problems import InfeasibleError, InputError, LatenetError, NoPlanError, Problem
    from latenet.report.files import write
    from latenet.result.result import Result
    from latenet.solving.solve import build_model
    from latenet.studies.comparison import Comparison
    from latenet.studies.hedging.outcome import Hedge
    from latenet.studies.interface import compare, evaluate, hedge, solve

__all__ = [
    "Comparison",
    "Hedge",
    "InfeasibleError",
    "InputError",
    "LatenetError",
    "NoPlanError",
    "Plan",
    "Problem",
    "Progress",
    "Result",
    "__version__",
    "build_model",
    "compare",
    "evaluate",
    "hedge",
    "plan_from_frames",
    "read",
    "solve",
    "write",
]

_HOMES = {
    "inputs.frames": ("plan_from_frames",),
    "inputs.reading": ("read",),
    "plan.plan": ("Plan",),
    "plan.problems": ("InfeasibleError", "InputError", "LatenetError", "NoPlanError", "Problem"),
    "plan.deadline": ("Progress",),
    "report.files": ("write",),
    "result.result": ("Result",),
    "solving.solve": ("build_model",),
    "studies.comparison": ("Comparison",),
    "studies.hedging.outcome": ("Hedge",),
    "studies.interface": ("compare", "evaluate", "hedge", "solve"),
}


def __getattr__(name: str) -> Any:
    for home, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"latenet.{home}"), name)
    raise AttributeError(f"module 'latenet' has no attribute '{name}'")


def __dir__() -> list[str]:
    return __all__
