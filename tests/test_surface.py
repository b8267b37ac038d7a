"""Everything that a released program may rely on is still there. Additions are free; frozen/surface.json is not."""

import argparse
import dataclasses
import inspect
import json
from pathlib import Path

import openpyxl
import pytest
from support.chain import chain
from support.workbooks import bet, plan_of, run, save, two_towns

import latenet
from latenet.cli.arguments import make_parser
from latenet.generators.examples import EXAMPLES
from latenet.inputs.schema import SETTINGS, SHEETS
from latenet.inputs.schema.shared import EXCLUDE, INCLUDE
from latenet.methods.catalogue import METHODS
from latenet.plan.rule_sets import RULE_SETS
from latenet.result.schema import TABLES

FROZEN = json.loads((Path(__file__).parent / "frozen" / "surface.json").read_text(encoding="utf-8"))


def arguments_of(function):
    """Positional arguments with their places, and all with their defaults."""
    return [
        f"{'*' if one.kind is one.KEYWORD_ONLY else place} {one.replace(annotation=one.empty)}"
        for place, one in enumerate(inspect.signature(function).parameters.values())
    ]


def python_surface():
    found = {"latenet": list(latenet.__all__)}
    for name in latenet.__all__:
        thing = getattr(latenet, name)
        if inspect.isfunction(thing):
            found[name] = arguments_of(thing)
        elif inspect.isclass(thing) and issubclass(thing, Exception):
            found[name] = [f"status {thing.status}", f"exit {thing.exit_code}", *(b.__name__ for b in thing.__mro__)]
        elif inspect.isclass(thing):
            names = {*dir(thing), *(field.name for field in dataclasses.fields(thing))}
            found[name] = sorted(name for name in names if not name.startswith("_"))
    return found | {"Plan": [name for name in found["Plan"] if name in ("rules", "problems")]}


def command_surface(parser=None, name="latenet"):
    found = {name: []}
    for action in (parser or make_parser())._actions:
        if isinstance(action, argparse._SubParsersAction):
            for word, inner in action.choices.items():
                found |= command_surface(inner, f"{name} {word}")
        else:
            found[name] += action.option_strings or [action.dest]
    return found | {"methods": list(METHODS), "rules": list(RULE_SETS), "examples": list(EXAMPLES)}


def workbook_surface():
    found = {sheet.name: [column.name for column in sheet.columns] for sheet in SHEETS}
    found |= {f"table {name}": [f"on {table.sheet}", *table.columns] for name, table in TABLES.items()}
    return found | {"settings": [setting.name for setting in SETTINGS], "any sheet": [INCLUDE.name, EXCLUDE.name]}


def model_surface():
    sheets = chain(Segments=[["Segment", "Max delay", "Late penalty", "Unserved cost"], ["patient", 1, 2, 50]])
    return {"components": dir(latenet.build_model(plan_of(sheets)))}


def uncertain(folder):
    """Stock, CO2 and a Residual value. Unlike the forecast's plan, the hedge builds large and may contract later."""
    sheets = bet(
        Settings=[["Setting", "Value"], ["Module size", 100], ["Holding cost", 1], ["CO2 per unit km", 1]],
        Sites=[["Site", "Max modules", "Contraction", "Residual value"], ["Hub", 2, 0, 5]],
        Distances=[["From", "To", "Distance"], ["Hub", "Town", 10]],
        Scenarios=[["Scenario", "What", "From period", "Multiply by", "Probability"], ["Boom", "Demand", 2, 2.6, 0.9]],
    )
    return save(sheets, folder / "uncertain.xlsx")


def with_limits(folder):
    """Suppliers and stock. One scenario changes only Limits, and the other needs a module more."""
    sheets = chain(Scenarios=[["Scenario", "What", "Set to"], ["Thrift", "Budget", 0], ["Boom", "Demand", 150]])
    return save(sheets, folder / "limits.xlsx")


def study_surface(folder):
    """The columns of the public DataFrames of a Hedge and a Comparison, and the sheets of their reports."""
    hedge = latenet.hedge(uncertain(folder), until=2)
    scenarios = latenet.compare(with_limits(folder), regret=True)
    delays = latenet.compare(with_limits(folder), delays=[0, 1])
    found = {f"Hedge.{name}": dir(getattr(hedge, name)) for name in ("saving", "value_of_foresight")}
    for title, study in {"Hedge": hedge, "Comparison of scenarios": scenarios, "Comparison of delays": delays}.items():
        members = {name: getattr(study, name) for name in FROZEN["python_surface"][type(study).__name__]}
        found |= {f"{title}.{name}": list(one.columns) for name, one in members.items() if hasattr(one, "columns")}
        found[f"{title}: sheets"] = openpyxl.load_workbook(latenet.write(study, folder / "report.xlsx")).sheetnames
    return found


def keys_of(value, prefix=""):
    if isinstance(value, list):
        return sorted({key for member in value for key in keys_of(member, prefix)})
    members = value.items() if isinstance(value, dict) else ()
    return [key for name, inner in members for key in (prefix + name, *keys_of(inner, f"{prefix}{name}."))]


def json_surface(capsys, folder):
    plan, result = folder / "plan.xlsx", folder / "plan.result.xlsx"
    commands = {
        "template": ("template", plan),
        "check": ("check", plan),
        "solve": ("solve", plan),
        "solve with CO2": ("solve", save(two_towns(["CO2 per unit km", 0.5], ["CO2 price", 1]), folder / "co2.xlsx")),
        "solve with suppliers and stock": ("solve", save(chain(), folder / "chain.xlsx")),
        "check with suppliers": ("check", folder / "chain.xlsx"),
        "solve with a residual value": ("solve", uncertain(folder)),
        "solve --html": ("solve", folder / "co2.xlsx", "--html"),
        "solve --why": ("solve", folder / "co2.xlsx", "--why"),
        "evaluate": ("evaluate", plan, "--schedule", result),
        "compare": ("compare", plan, "--rules", "one-way,expand-reduce", "--regret"),
        "evaluate --html": ("evaluate", folder / "co2.xlsx", "--schedule", folder / "co2.result.xlsx", "--html"),
        "compare --delays --html": ("compare", folder / "chain.xlsx", "--delays", "0,1", "--html"),
        "compare with limits": ("compare", with_limits(folder)),
        "hedge": ("hedge", folder / "co2.xlsx"),
        "hedge --until --html": ("hedge", folder / "uncertain.xlsx", "--until", 2, "--html"),
        "formulations": ("formulations", plan),
        "export": ("export", plan),
        "generate": ("generate", "modular", "-o", folder / "other.xlsx"),
        "a refusal": ("solve", folder / "missing.xlsx"),
    }
    return {name: keys_of(run(capsys, *command)[1]) for name, command in commands.items()}


def lost(frozen, today):
    return [(name, item) for name, items in frozen.items() for item in items if item not in today.get(name, ())]


@pytest.mark.parametrize("surface", [python_surface, command_surface, workbook_surface, model_surface])
def test_nothing_is_lost(surface):
    assert lost(FROZEN[surface.__name__], surface()) == []


def test_no_json_key_is_lost(capsys, tmp_path):
    assert lost(FROZEN["json_surface"], json_surface(capsys, tmp_path)) == []


def test_no_column_or_sheet_of_a_hedge_or_comparison_is_lost(tmp_path):
    assert lost(FROZEN["study_surface"], study_surface(tmp_path)) == []


def test_no_function_has_a_new_argument_that_must_be_given():
    today, frozen = python_surface(), FROZEN["python_surface"]
    functions = [name for name in frozen if inspect.isfunction(getattr(latenet, name, None))]
    assert len(functions) >= 5
    assert [new for name in functions for new in today[name] if new not in frozen[name] and "=" not in new] == []
