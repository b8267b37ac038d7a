"""What each command does. Each imports only what it needs, and returns the exit code."""

from argparse import Namespace
from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from latenet.cli.console import Console
from latenet.cli.files import new_plan, output_path, report_written, save_file
from latenet.plan.problems import InputError, LatenetError, count, listing
from latenet.report.outcomes import problems_json, problems_workbook

if TYPE_CHECKING:
    from latenet.plan.plan import Plan


def _read(arguments: Namespace) -> "Plan":
    from latenet.inputs.reading import read

    return read(arguments.plan, rules=arguments.rules, max_delay=arguments.max_delay)


def _search_options(arguments: Namespace) -> dict[str, Any]:
    return {
        name: getattr(arguments, name)
        for name in ("method", "solver", "time_limit", "gap", "threads")
        if name in arguments
    }


def template(arguments: Namespace, console: Console) -> int:
    from latenet.generators.examples import EXAMPLES
    from latenet.inputs.template import plan_workbook

    if (example := EXAMPLES.get(arguments.example.lower())) is None:
        raise InputError(f"There is no example '{arguments.example}'. Choose {listing(list(EXAMPLES), 9, 'or')}.")
    path = arguments.output or arguments.path or Path("plan.xlsx")
    new_plan(path, arguments.force)
    advice = "\nOpen it and read the sheet 'Start here'. Then run: latenet solve {}"
    return report_written(console, plan_workbook(example.sheets(), example.story), path, advice)


def check(arguments: Namespace, console: Console) -> int:
    path = arguments.output and output_path(arguments, [arguments.plan], "")
    status, code, description, figures = "ok", 0, "", None
    try:
        plan = _read(arguments)
        from latenet.plan.watch import Watch
        from latenet.report.description import plan_json, plan_text
        from latenet.solving.infeasibility import refuse_shortages

        problems, description, figures = list(plan.problems), plan_text(plan) + "\n", plan_json(plan)
        refuse_shortages(plan, Watch())
    except LatenetError as error:
        status, code, problems = error.status, error.exit_code, list(error.problems)
    console.problems(problems, ("error", "warning", "note"), to_stdout=True)
    errors, warnings = (sum(problem.level == level for problem in problems) for level in ("error", "warning"))
    verdict = {0: "No errors", 3: "No plan can meet the demand"}.get(code, count(errors, "error").capitalize())
    text = (
        ("\n" if problems else "") + description + verdict + (f", {count(warnings, 'warning')}." if warnings else ".")
    )
    if path and arguments.plan.exists():
        path, trouble = save_file(problems_workbook(problems, arguments.plan.name), path, console)
        problems, text = problems + trouble, f"{text}\nWrote {path}"
    else:
        path = None
    console.finish(
        text,
        {
            "status": status,
            "plan": figures,
            "result": path and str(path),
            "problems": problems_json(problems),
        },
    )
    return code


def solve(arguments: Namespace, console: Console) -> int:
    path = output_path(arguments, [arguments.plan], ".result.xlsx")
    plan = _read(arguments)
    from latenet.plan.watch import Watch
    from latenet.report.terminal import result_json, result_text
    from latenet.report.workbook import result_workbook
    from latenet.solving import solve as solving

    console.problems(plan.problems)
    with console.showing_progress():
        result = solving.solve(plan, progress=partial(console.progress, ""), **_search_options(arguments))
    console.problems(result.problems)
    with Watch().catching_ctrl_c():  # a Ctrl-C that was meant for the search must not lose its plan
        written, trouble = save_file(result_workbook(result), path, console)
    data = result_json(result, written)
    data["problems"] += problems_json(trouble)
    console.finish(f"{result_text(result)}\n\nWrote {written} ({console.seconds:.1f} s)", data)
    return 0


def compare(arguments: Namespace, console: Console) -> int:
    path = output_path(arguments, arguments.plans, ".compare.xlsx")
    from latenet.report.comparison import comparison_text, comparison_workbook, runs_json
    from latenet.studies import compare as study

    with console.showing_progress():
        comparison = study.compare(
            arguments.plans, arguments.rules, arguments.delays, console.progress, **_search_options(arguments)
        )
    runs = comparison.runs
    problems = [problem for run in runs for problem in run.outcome.problems if problem.level != "note"]
    console.problems(problems)
    failures = [run.outcome for run in runs if isinstance(run.outcome, LatenetError)]
    if len(failures) == len(runs):
        worst = max(failures, key=lambda failure: failure.exit_code)
        data = {
            "status": worst.status,
            "runs": runs_json(runs, None),
            "result": None,
            "problems": problems_json(dict.fromkeys(problems)),
        }
        console.finish("", data)
        return worst.exit_code
    written, trouble = save_file(comparison_workbook(comparison), path, console)
    data = {
        "status": "ok",
        "runs": runs_json(runs, written),
        "result": str(written),
        "problems": problems_json(trouble),
    }
    console.finish(f"{comparison_text(comparison)}\n\nWrote {written} ({console.seconds:.1f} s)", data)
    return 0


def formulations(arguments: Namespace, console: Console) -> int:
    path = output_path(arguments, [arguments.plan], ".formulations.xlsx")
    plan = _read(arguments)
    from latenet.report.formulations import formulations_text, formulations_workbook
    from latenet.studies.formulations import try_formulations

    console.problems(plan.problems)
    with console.showing_progress():
        trials = try_formulations(plan, console.progress, **_search_options(arguments))
    written, trouble = save_file(formulations_workbook(plan, trials), path, console)
    data = {
        "status": "ok",
        "formulations": list(map(asdict, trials)),
        "result": str(written),
        "problems": problems_json([*plan.problems, *trouble]),
    }
    console.finish(f"{formulations_text(trials)}\n\nWrote {written}", data)
    return 0


def export(arguments: Namespace, console: Console) -> int:
    path = output_path(arguments, [arguments.plan], ".lp", (".lp", ".mps"))
    plan = _read(arguments)
    from latenet.formulations.export import model_file
    from latenet.solving.solve import assembly_of

    console.problems(plan.problems)
    return report_written(console, model_file(assembly_of(plan, arguments.method), path.suffix.lower()), path)
