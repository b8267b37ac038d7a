"""What a comparison shows, in sentences: what scenarios, waiting and other rules do to the cost, and what is safe."""

from collections.abc import Sequence

import numpy as np

from latenet.plan.figures import money
from latenet.plan.plan import Plan
from latenet.plan.problems import InfeasibleError, InterruptedWithoutPlanError, amount, count, listing
from latenet.report.text import not_considered, words
from latenet.report.text.differences import difference_sentences, proven_range
from latenet.report.text.firmness import decision_findings
from latenet.report.text.grammar import lower_first, upper_first
from latenet.report.text.recommendation import sites_counted, sites_in_short
from latenet.report.text.trade_off import trade_off_findings
from latenet.result.actions import verb
from latenet.result.result import Result
from latenet.result.tables import extent_of
from latenet.studies.comparison import Comparison
from latenet.studies.first_steps import FirstStep
from latenet.studies.regret import Regret
from latenet.studies.runs import Run, by_delay, grouped
from latenet.studies.waiting import Waiting

LIMITS_TITLE = "What changing the limits saves"
REGRET_KEY = (
    "A first step is what a plan decides in the first strategic period. Each first step is tested under every "
    "scenario, and the later periods are planned again. Its regret is the extra cost compared with the best plan for "
    "that scenario."
)
_FREEDOMS = {
    "one-way": {"expand", "contract", "close"},
    "expand-reduce": {"expand", "contract", "close", "open again"},
    "pause-reopen": {"pause"},
    "pause-reopen-expand-reduce": {"expand", "contract", "close", "open again", "pause"},
    "partial-pause": {"pause", "pause in part", "expand"},
    "relocate": {"pause", "pause in part", "expand", "move"},
}
_MOST_TELLING_FIRST = ("pause", "move", "expand", "contract", "close", "open again", "pause in part")
_OUTCOMES = {
    "infeasible": "Cannot meet the demand within the rules",
    "invalid": "Cannot be solved as given",
    "no-plan": "No plan found",
}
_CHOICES = {"Min modules", "Max modules"}


def outcome_of(run: Run) -> str:
    """How a run ended, for a table."""
    if isinstance(run.outcome, Result):
        return words.certainty(run.outcome)
    first = next(problem for problem in run.outcome.problems if problem.level == "error")
    if isinstance(run.outcome, InterruptedWithoutPlanError):
        return first.message
    return f"{_OUTCOMES.get(run.outcome.status, 'Failed')}. {first}"


def caveat(comparison: Comparison, run: Run) -> str:
    """Any reason not to take a run's cost as it stands, as a sentence that ends with a space."""
    if sites := comparison.removed.get(run.name):
        return f"Removes {listing(sites, 3)} for free. "
    return "Changes nothing. " if run.scenario and run.result and not run.result.plan.about.changed else ""


def findings(comparison: Comparison) -> list[str]:
    """All that there is to say, the headline first."""
    parts = (
        cost_findings,
        not_considered_findings,
        removal_findings,
        limit_findings,
        trade_off_findings,
        waiting_findings,
        decision_findings,
        regret_findings,
    )
    return [sentence for part in parts for sentence in part(comparison)]


def cost_findings(comparison: Comparison) -> list[str]:
    results = comparison.results
    plan = comparison.first.plan
    costs = {name: result.total_cost for name, result in results.items()}
    best, worst = (pick(costs, key=costs.__getitem__) for pick in (min, max))
    least, most = costs[best], costs[worst]
    short = [run.name for run in comparison.runs if isinstance(run.outcome, InfeasibleError)]
    stopped = [run.name for run in comparison.runs if isinstance(run.outcome, InterruptedWithoutPlanError)]
    missing = [run.name for run in comparison.runs if not run.result and run.name not in (*short, *stopped)]
    left_out = [f"The comparison was stopped before it had solved {listing(stopped)}."] * bool(stopped)
    left_out += [f"There is no plan for {listing(missing)}, so the findings leave that out."] * bool(missing)
    if not comparison.of_scenarios:
        rivals = [name for name, more in comparison.differences.items() if more.least < 0]
        cheapest = (
            f"The cheapest{' found' * bool(rivals or left_out)} is {best}, at {money(results[best].plan, least)}."
        )
        if rivals:
            cheapest += f" The results are close, so {listing(rivals, last='or')} could still be cheaper."
        return [cheapest, *left_out, *_rule_findings(comparison.runs)] if len(comparison.runs) > 1 else []
    span = (
        f"The cost ranges from {money(plan, least)} ({best}) to {money(plan, most)} ({worst})."
        if best != worst
        else f"The cost is {money(plan, least)} for {listing(list(results))}."
    )
    return [
        span,
        *[f"No network can meet the demand under {listing(short)} within the rules."] * bool(short),
        *left_out,
    ]


def not_considered_findings(comparison: Comparison) -> list[str]:
    return not_considered.in_each(comparison.results)


def removal_findings(comparison: Comparison) -> list[str]:
    return [f"{name}: {words.removal(sites)}" for name, sites in comparison.removed.items()]


def limit_findings(comparison: Comparison) -> list[str]:
    """What each change of a limit buys, or costs."""
    return [
        sentence
        for one in comparison.limit_changes
        for sentence in difference_sentences(
            f"Having {one.change} ({one.run.name})", one.run, one.base, "the base plan"
        )
    ]


def step_text(step: FirstStep, most: int = 1000) -> str:
    """A first step as instructions, with at most about `most` sites for each action."""
    sites: dict[str, list[str]] = {}
    for row in step.changes.to_dict("records"):
        sites.setdefault(row["Action"], []).append(f"{row['Site']} ({extent_of(row)})")
    return "; ".join(f"{verb(action)} {listing(names, most)}" for action, names in sites.items()) or "change nothing"


def step_in_short(plan: Plan, step: FirstStep) -> str:
    """Such as "Open Lyon", for a tile."""
    sites: dict[str, list[str]] = {}
    for row in step.changes.to_dict("records"):
        sites.setdefault(verb(row["Action"]), []).append(row["Site"])
    text = ", ".join(f"{action} {sites_in_short(plan, names)}" for action, names in sites.items())
    if len(text) > 40:
        text = ", ".join(f"{action} {sites_counted(plan, names)}" for action, names in sites.items())
    return upper_first(text) or "Change nothing yet"


def step_origin(step: FirstStep, most: int) -> str:
    return listing(step.scenarios, most) or "another plan found during the comparison"


def regret_findings(comparison: Comparison) -> list[str]:
    if (regret := comparison.regret) is None:
        return []
    sentences = _safest(comparison, regret)
    if unsolved := [run.name for run in comparison.runs if not run.result and run.outcome.status != "infeasible"]:
        sentences[0] = f"Leaving out {listing(unsolved)}: {lower_first(sentences[0])}"
    if chosen := [name for name, one in comparison.results.items() if _CHOICES & set(one.plan.about.changed)]:
        sentences.append(
            f"The regret treats {listing(chosen)} as an event outside your control. If it is your own choice, compare "
            "its total cost instead."
        )
    return sentences


def _safest(comparison: Comparison, regret: Regret) -> list[str]:
    if len(regret.steps) == 1:
        step, worst = regret.steps[0], regret.at_worst(0)
        if np.isfinite(worst.value):
            extra = "nothing" if worst.is_exact else f"at most {money(comparison.first.plan, worst.most)}"
            return [
                f"Every plan starts with the same step: {step_text(step, 6)}. It costs {extra} extra in any scenario."
            ]
    unknown = [step.name for step, worst in zip(regret.steps, regret.worst, strict=True) if np.isnan(worst)]
    sentences = [f"The regret of {listing(unknown)} is not fully known: some runs found no plan."] if unknown else []
    if (safest := regret.safest) is None:
        return sentences or ["No first step is safe: each one leaves at least one scenario without a plan."]
    step, worst = regret.steps[safest], regret.at_worst(safest)
    risk = (
        f"At worst, under {regret.scenarios[int(regret.extra[safest].argmax())]}, it costs "
        f"{money(comparison.first.plan, worst.value)} more than the best plan for that scenario{proven_range(worst)}."
        if worst.value
        else f"It costs nothing extra in any scenario{proven_range(worst)}."
    )
    if rivals := [regret.steps[rival].name for rival in regret.rivals if regret.steps[rival].name not in unknown]:
        risk += " " + (
            f"{listing(rivals)} {'is' if len(rivals) == 1 else 'are'} just as safe."
            if regret.is_exact
            else f"{listing(rivals)} may be just as safe: the difference is too small to be certain."
        )
    claim = "The first step that looks safest" if regret.is_too_close else "The safest first step"
    return [f"{claim} is {step.name}, from {step_origin(step, 3)}: {step_text(step, 6)}. {risk}", *sentences]


def waiting_findings(comparison: Comparison) -> list[str]:
    waits = {wait.run.name: wait for wait in comparison.waits}
    sentences = []
    several = len({run.workbook for run in comparison.runs}) > 1
    for shortest, *longer in by_delay(comparison.runs):
        where = [f"in {shortest.workbook}"] * several + [f"under {shortest.rules}"] * bool(shortest.rules)
        context = ", ".join([*where, "letting"])
        for run in longer:
            base = waits[run.name].base if run.name in waits else shortest
            subject = f"{upper_first(context)} customers wait up to {count(run.delay or 0, 'period')}"
            against = f"a wait of up to {count(base.delay, 'period')}" if base.delay else "delivering on time"
            more = _worth(waits[run.name]) if run.name in waits else ""
            sentences += [sentence + more for sentence in difference_sentences(subject, run, base, against)]
    return sentences


def _worth(wait: Waiting) -> str:
    """The modules spared and the break-even penalty, as sentences that start with a space."""
    if wait.saving.value <= 0:
        return ""
    peak, average = wait.modules_spared
    spared = [f"{count(peak, 'module')} fewer at the peak"] * (peak > 0)
    noun = "" if spared else " module" + "s" * (average != 1)
    spared += [f"{amount(average)}{noun} fewer on average"] * (average > 0)
    text = f" It needs {listing(spared)}." if spared else " It does not need fewer modules."
    if even := wait.break_even:
        plan = wait.results[0].plan
        penalty = "average late penalty" if even.averaged else "late penalty"
        penalty += f" for {(wait.base.delay or 0) + 1} periods" if wait.base.delay else ""
        text += (
            f" {'The saving falls to zero at' if even.exact else 'There is a saving at least up to'} "
            f"{'an' if even.averaged else 'a'} {penalty} of {money(plan, even.penalty)} per unit. "
            f"The penalty is now {money(plan, even.today)}."
        )
    return text


def _rule_findings(runs: Sequence[Run]) -> list[str]:
    sentences = []
    for group in grouped(runs, lambda run: (run.workbook, run.delay)):
        base = next((run for run in group if run.result or isinstance(run.outcome, InfeasibleError)), group[0])
        context = "" if base.delay is None else f"With a delay of {count(base.delay, 'period')}, "
        for run in (run for run in group if run is not base):
            subject = context + _freedom(str(run.rules), str(base.rules))
            sentences += difference_sentences(upper_first(subject), run, base, str(base.rules))
    return sentences


def _freedom(rules: str, base: str) -> str:
    mine, theirs = _FREEDOMS.get(rules, set()), _FREEDOMS.get(base, set())
    gained, lost = (
        [freedom for freedom in _MOST_TELLING_FIRST if freedom in some] for some in (mine - theirs, theirs - mine)
    )
    if not theirs or not gained:
        return f"planning under {rules}"
    but = f" but not to {listing(lost).replace(' and ', ' or ')}" if lost else ""
    return f"being allowed to {listing(gained)}{but} ({rules})"
