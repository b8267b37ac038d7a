"""What each command does. Each imports only what it needs, and returns the exit code."""

from argparse import Namespace
from collections.abc import Callable
from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from latenet.cli.console import Console
from latenet.cli.files import new_plan, output_path, report_paths, report_written, save_file, save_reports
from latenet.plan.deadline import Deadline
from latenet.plan.problems import InputError, LatenetError, Problem, count, listing
from latenet.report.text.outcomes import problems_json

if TYPE_CHECKING:
    from latenet.plan.plan import Plan
    from latenet.result.result import Result

_LEVELS = ("error", "warning", "note")
_NOTES_SHOWN = 60


def _read(arguments: Namespace, console: Console) -> "Plan":
    from latenet.inputs.reading import read

    plan = read(arguments.plan, rules=arguments.rules, max_delay=arguments.max_delay, scenario=arguments.scenario)
    console.problems(plan.problems)
    return plan


def _search_options(arguments: Namespace) -> dict[str, Any]:
    return {
        name: getattr(arguments, name)
        for name in ("method", "solver", "time_limit", "gap", "threads")
        if name in arguments
    }


def template(arguments: Namespace, console: Console) -> int:
    from latenet.generators.examples import EXAMPLES

    if (example := EXAMPLES.get(arguments.example.lower())) is None:
        raise InputError(f"There is no example '{arguments.example}'. Choose {listing(list(EXAMPLES), 9, 'or')}.")
    path = arguments.output or arguments.path or Path("plan.xlsx")
    new_plan(path, arguments.force)
    advice = "\nOpen it and read the sheet 'Start here'. Then run: latenet solve {}"
    return report_written(console, example.workbook(), path, advice)


def check(arguments: Namespace, console: Console) -> int:
    path = arguments.output and output_path(arguments, [arguments.plan], "")
    status, code = "ok", 0
    description, figures = "", None
    of_scenarios: list[Problem] = []
    try:
        from latenet.inputs.reading import Source

        source = Source.open(arguments.plan)
        plan = source.plan(arguments.rules, arguments.max_delay, arguments.scenario)
        from latenet.diagnosis.causes import refuse_shortages
        from latenet.report.text.description import plan_json, plan_text
        from latenet.studies.checking import check_hedge, check_scenarios

        problems = list(plan.problems)
        description, figures = plan_text(plan) + "\n", plan_json(plan)
        if arguments.scenario is None:
            of_scenarios = check_scenarios(source, plan, arguments.rules, arguments.max_delay)
            if any(problem.level == "error" for problem in of_scenarios):
                raise InputError(problems)
            names, of_hedge = check_hedge(source)
            of_scenarios += of_hedge
            description += f"  Scenarios {listing(names, 8)}\n" * bool(names)
        refuse_shortages(plan, Deadline())
    except LatenetError as error:
        status, code = error.status, error.exit_code
        problems = list(error.problems)
    problems = sorted([*problems, *of_scenarios], key=lambda problem: _LEVELS.index(problem.level))
    hidden = max(0, sum(problem.level == "note" for problem in problems) - _NOTES_SHOWN)
    console.problems(problems[: len(problems) - hidden], _LEVELS, to_stdout=True)
    if hidden:
        description = f"And {count(hidden, 'more note')}. To read them all, add: -o problems.xlsx\n\n{description}"
    errors, warnings = (sum(problem.level == level for problem in problems) for level in ("error", "warning"))
    verdict = {0: "No errors", 3: "No plan can meet the demand within the rules"}.get(
        code, count(errors, "error").capitalize()
    )
    text = (
        ("\n" if problems else "") + description + verdict + (f", {count(warnings, 'warning')}." if warnings else ".")
    )
    written = None
    if path and arguments.plan.exists():
        from latenet.report.workbook.of_problems import problems_workbook

        written = save_file(problems_workbook(problems, arguments.plan.name), path, console)
        text += f"\nWrote {written}"
    data = {"status": status, "plan": figures, "result": written}
    console.finish(text, data | {"problems": problems_json(problems + console.warnings)})
    return code


def solve(arguments: Namespace, console: Console) -> int:
    paths = report_paths(arguments, [arguments.plan], ".result.xlsx")
    plan = _read(arguments, console)
    from latenet.solving import solve as solving

    def search(progress: solving.Listener, **options: Any) -> "Result":
        result = solving.solve(plan, progress=progress, **options)
        if not arguments.why:
            return result
        from latenet.studies.why import explain

        return explain(result, console, arguments.jobs, **options)

    return _report(search, paths, arguments, console)


def evaluate(arguments: Namespace, console: Console) -> int:
    paths = report_paths(arguments, [arguments.plan, arguments.schedule], ".evaluated.xlsx")
    from latenet.inputs.sheets.schedule import read_schedule

    plan = _read(arguments, console)
    schedule = read_schedule(arguments.schedule, plan)
    from latenet.studies import evaluate as study

    return _report(partial(study.evaluate, plan, schedule), paths, arguments, console)


def _report(search: Callable[..., "Result"], paths: list[Path], arguments: Namespace, console: Console) -> int:
    with console.showing_progress():
        result = search(progress=partial(console.progress, ""), **_search_options(arguments))
    with Deadline().catching_ctrl_c():  # a Ctrl-C that was meant for the search must not lose its plan
        from latenet.report.files import result_file
        from latenet.report.text.of_result import result_json, result_text

        console.problems(result.problems)
        written = save_reports(partial(result_file, result), paths, console, arguments.open)
    return _finish(result_text(result), result_json(result), written, console)


def _finish(text: str, data: dict[str, Any], written: dict[str, str], console: Console) -> int:
    data["problems"] += problems_json(console.warnings)
    console.finish(f"{text}\n\nWrote {listing(list(written.values()))} ({console.seconds:.1f} s)", data | written)
    return 0


def compare(arguments: Namespace, console: Console) -> int:
    paths = report_paths(arguments, arguments.plans, ".compare.xlsx")
    from latenet.studies import compare as study

    with console.showing_progress():
        how = {name: getattr(arguments, name) for name in ("regret", "jobs", "scheduler")} | _search_options(arguments)
        comparison = study.compare(arguments.plans, arguments.rules, arguments.delays, console, **how)
    with Deadline().catching_ctrl_c():
        from latenet.report.files import comparison_file
        from latenet.report.text.of_comparison import comparison_json, comparison_text

        for problem, runs in comparison.problems.items():
            console.problems([problem], about=runs)
        failures = [run.outcome for run in comparison.runs if isinstance(run.outcome, LatenetError)]
        if len(failures) == len(comparison.runs):
            worst = max(failures, key=lambda failure: failure.exit_code)
            data = {"status": worst.status, **comparison_json(comparison, None), "result": None}
            console.finish("", data | {"problems": problems_json(comparison.problems)})
            return worst.exit_code
        written = save_reports(partial(comparison_file, comparison), paths, console, arguments.open)
    if len(comparison.runs) == 1:
        console.warn(
            "There is only one plan to compare. Fill in the sheet Scenarios, or give several --delays or --rules."
        )
    data = {"status": "ok", **comparison_json(comparison, written["result"]), **written, "problems": []}
    return _finish(comparison_text(comparison), data, written, console)


def hedge(arguments: Namespace, console: Console) -> int:
    if arguments.scenario is not None:
        raise InputError("A hedge uses all scenarios together. To solve only one, run: latenet solve --scenario NAME")
    if arguments.why:
        raise InputError(
            "--why explains the plan for one scenario, not a hedge. Run 'latenet solve --why', with --scenario if you "
            "like. Or set a site's modules in Decisions, and hedge again to see what that costs."
        )
    paths = report_paths(arguments, [arguments.plan], ".hedge.xlsx")
    from latenet.inputs.futures import read_futures
    from latenet.inputs.reading import Source

    futures = read_futures(Source.open(arguments.plan), arguments.until, arguments.rules, arguments.max_delay)
    from latenet.result.expected import reading_problems

    console.problems(reading_problems(futures))
    from latenet.studies.hedging import study

    with console.showing_progress():
        found = study.hedge(futures, console, arguments.jobs, arguments.scheduler, **_search_options(arguments))
    with Deadline().catching_ctrl_c():
        from latenet.report.files import hedge_file
        from latenet.report.text.of_hedge import hedge_json, hedge_text

        console.problems(found.problems)
        written = save_reports(partial(hedge_file, found), paths, console, arguments.open)
    return _finish(hedge_text(found), hedge_json(found), written, console)


def formulations(arguments: Namespace, console: Console) -> int:
    path = output_path(arguments, [arguments.plan], ".formulations.xlsx")
    plan = _read(arguments, console)
    from latenet.report.text.of_formulations import formulations_text
    from latenet.report.workbook.of_formulations import formulations_workbook
    from latenet.studies.formulations import try_formulations

    with console.showing_progress():
        trials = try_formulations(plan, console.progress, **_search_options(arguments))
    written = save_file(formulations_workbook(plan, trials), path, console)
    data = {
        "status": "ok",
        "formulations": list(map(asdict, trials)),
        "result": written,
        "problems": problems_json([*plan.problems, *console.warnings]),
    }
    console.finish(f"{formulations_text(trials)}\n\nWrote {written}", data)
    return 0


def export(arguments: Namespace, console: Console) -> int:
    path = output_path(arguments, [arguments.plan], ".lp", (".lp", ".mps"))
    plan = _read(arguments, console)
    from latenet.methods.formulations.export import model_file
    from latenet.solving.solve import assembly_of

    return report_written(console, model_file(assembly_of(plan, arguments.method), path.suffix.lower()), path)
