"""What `formulations` prints."""

from collections.abc import Sequence

from latenet.plan.problems import amount
from latenet.report.text.of_result import table_text
from latenet.result.schema import Kind
from latenet.studies.formulations import Trial

COLUMNS: dict[str, tuple[str, Kind]] = {
    "Formulation": ("formulation", "text"),
    "Method": ("method", "text"),
    "Binaries": ("binaries", "quantity"),
    "Continuous": ("continuous", "quantity"),
    "Constraints": ("constraints", "quantity"),
    "LP bound": ("lp_bound", "money"),
    "LP gap %": ("lp_gap_percent", "rate"),
    "LP bound with cuts": ("lp_bound_with_cuts", "money"),
    "LP gap with cuts %": ("lp_gap_with_cuts_percent", "rate"),
    "LP seconds": ("lp_seconds", "rate"),
    "Total cost": ("total_cost", "money"),
    "Gap %": ("gap_percent", "rate"),
    "Seconds": ("seconds", "rate"),
    "Status": ("status", "text"),
    "Note": ("note", "text"),
}
_FORMATS = {"text": "", "rate": ".2f", "quantity": ","}


def formulations_text(trials: Sequence[Trial]) -> str:
    def cell(trial: Trial, name: str) -> str:
        attribute, kind = COLUMNS[name]
        if (value := getattr(trial, attribute)) is None:
            return "-"
        return amount(value) if kind == "money" else format(value, _FORMATS[kind])

    names = [name for name in COLUMNS if name not in ("Method", "LP seconds", "Status", "Note")]
    header = [name.replace("LP bound with cuts", "with cuts").replace("LP gap with cuts %", "gap %") for name in names]
    notes = [f"{trial.formulation}: {trial.note}" for trial in trials if trial.note]
    return "\n".join([table_text(header, [[cell(trial, name) for name in names] for trial in trials]), *notes])
