"""Whether it is cheaper to add a module, build ahead or let customers wait, in sentences."""

from collections.abc import Sequence
from itertools import compress

from latenet.plan.problems import InfeasibleError, count, listing
from latenet.report.text.differences import difference_sentences
from latenet.report.text.supply import units
from latenet.result.result import Result
from latenet.studies.comparison import Comparison
from latenet.studies.runs import Run, difference
from latenet.studies.trade_off import Mix

TITLE = "Add a module, build ahead or let customers wait?"
KEY = (
    "Module cost is the cost of all changes and maintenance, minus any Residual value. The four costs add up to the "
    "total."
)
_TO_DO = ("add modules", "build ahead", "let customers wait")
_DOING = ("adding modules", "building ahead", "letting customers wait")

Way = tuple[bool, bool, bool]
"""Which of the three a plan does."""


def trade_off_findings(comparison: Comparison) -> list[str]:
    return [sentence for group in comparison.rival_ways for sentence in _findings(group)]


def _way(result: Result) -> Way:
    mix, grows = Mix.of(result), result._priced.operating > result.plan.sites.modules_now[:, None]
    return bool(grows.any()), mix.built_ahead > 0, mix.late > 0


def _findings(group: Sequence[Run]) -> list[str]:
    """Each way counts with the cheapest run that takes it. Where they cost the same, the simpler comes first."""
    solved = {run: run.result for run in group if run.result}
    if not solved:
        return []
    cheapest = min(solved.values(), key=lambda result: result.total_cost)
    ways: dict[Way, Run] = {}
    for run in sorted(solved, key=lambda run: (difference(solved[run], cheapest).value, sum(_way(solved[run])))):
        ways.setdefault(_way(solved[run]), run)
    (way, best), *others = ways.items()
    short = [run.name for run in group if isinstance(run.outcome, InfeasibleError)]
    unknown = [run.name for run in group if run not in solved and run.name not in short]
    is_open = bool(unknown) or any(difference(solved[run], solved[best]).least < 0 for _, run in others)
    advice = listing(list(compress(_TO_DO, way))) or f"neither {listing(_TO_DO, last='nor')}"
    sentences = [
        f"The cheapest way{' found' * is_open} to meet the demand is to {advice} ({best.name}). {_uses(solved[best])}"
    ]
    for way, run in others:
        doing = "only " * (sum(way) == 1) + (listing(list(compress(_DOING, way))) or "doing none of these")
        (more,) = difference_sentences(f"{doing.capitalize()} ({run.name})", run, best, "the cheapest way")
        sentences.append(f"{more} {_uses(solved[run])}")
    sentences += [f"No plan can meet the demand under: {'; '.join(short)}."] * bool(short)
    return sentences + [f"These are left out, because no plan was found: {'; '.join(unknown)}."] * bool(unknown)


def _uses(result: Result) -> str:
    plan, mix, unserved = result.plan, Mix.of(result), float(result._priced.flows.unserved.sum())
    at_suppliers = f" (and {mix.supplier_modules_at_peak:,} at suppliers)" * bool(plan.inbound)
    parts = (
        f"runs {count(mix.modules_at_peak, 'module')} at the peak{at_suppliers}",
        f"builds {units(plan, mix.built_ahead)} ahead" * bool(mix.built_ahead),
        f"delivers {units(plan, mix.late)} late" * bool(mix.late),
        f"leaves {units(plan, unserved)} unserved" * bool(unserved),
    )
    return f"It {listing(list(filter(None, parts)))}."
