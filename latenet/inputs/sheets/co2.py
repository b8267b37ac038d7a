"""The settings CO2 per unit km, CO2 price and Max CO2."""

import math

from latenet.inputs.sheets.settings import Settings
from latenet.plan.problems import NOWHERE, Problems
from latenet.plan.targets import Carbon

_KG_PER_TONNE = 1000


def read_carbon(settings: Settings, problems: Problems) -> Carbon | None:
    """None without CO2 per unit km. The settings must have been converted to the schema's units."""
    most = settings.numbers.get("Max CO2", math.inf)
    if "CO2 per unit km" in settings.numbers:
        return Carbon(
            tonnes_per_unit_km=settings.numbers["CO2 per unit km"] / _KG_PER_TONNE,
            price=settings.numbers.get("CO2 price", 0.0),
            most=most,
            cell=settings.place("Max CO2") if math.isfinite(most) else NOWHERE,
        )
    if "CO2 per unit km" not in settings.faulty:
        remedy = "without the setting CO2 per unit km. Add that, in kg, or clear this cell."
        if math.isfinite(most):
            problems.error(settings.place("Max CO2"), f"Max CO2 cannot be applied {remedy}")
        if "CO2 price" in settings.numbers:
            problems.warn(settings.place("CO2 price"), f"CO2 price has no effect {remedy}")
    return None
