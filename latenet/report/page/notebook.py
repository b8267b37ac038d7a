"""What a notebook shows for a Result, a Comparison or a Hedge: the top of the page, without scripts."""

from typing import TYPE_CHECKING

from latenet.report.page.document import fragment
from latenet.report.page.tables import table
from latenet.report.tables import DECISIONS, TOTALS
from latenet.report.text import headline, not_considered, why
from latenet.report.text.decisions import decisions, decisions_table
from latenet.report.text.recommendation import recommendation
from latenet.result.result import Result

if TYPE_CHECKING:
    from latenet.studies.comparison import Comparison
    from latenet.studies.hedging.outcome import Hedge


def result_summary(result: Result) -> str:
    return fragment(
        "notebook.html",
        title=result.plan.about.name,
        lead=f"{recommendation(result)} {not_considered.in_result(result)}".strip(),
        figures=headline.figures(result),
        rows=table(DECISIONS, decisions_table(result.plan, decisions(result._priced))),
        sentences=[*headline.sentences(result), *why.in_short(result), headline.small_print(result)[0]],
    )


def comparison_summary(comparison: "Comparison") -> str:
    from latenet.report.text.findings import findings

    lead, *sentences = findings(comparison) or [""]
    rows = table(TOTALS, comparison.totals)
    return fragment("notebook.html", title=comparison.title, lead=lead, figures=[], rows=rows, sentences=sentences)


def hedge_summary(hedge: "Hedge") -> str:
    from latenet.report.text import commitments, hedging

    shared = [line for lines in commitments.shared_decisions(hedge).values() for line in lines]
    return fragment(
        "notebook.html",
        title=hedging.title(hedge),
        lead=f"{commitments.recommendation(hedge)} {not_considered.in_all(hedge.futures.plans)}".strip(),
        figures=hedging.figures(hedge),
        rows=table(DECISIONS, decisions_table(hedge.futures.base, shared)),
        sentences=[*hedging.sentences(hedge), *hedging.small_print(hedge)],
    )
