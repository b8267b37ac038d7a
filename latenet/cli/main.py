"""The `latenet` command: turns every failure into a message and an exit code."""

import gc
import os
import sys
from collections.abc import Sequence
from functools import cache
from typing import NoReturn

from latenet.cli.arguments import make_parser
from latenet.cli.console import Console
from latenet.cli.files import expand_patterns
from latenet.cli.generate import generate
from latenet.plan.deadline import INTERRUPTION, interrupt
from latenet.plan.problems import InterruptedWithoutPlanError, LatenetError
from latenet.plan.signals import on_request_to_stop
from latenet.report.text.outcomes import no_plan_json

_STOPPED = f"Stopped by {INTERRUPTION}. Nothing was written."


def main(argv: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if argv is None else argv)
    console = Console(as_json="--json" in words)
    try:
        with on_request_to_stop(cache(interrupt)):  # once, since one request often comes as several signals
            return _run(words, console)
    except LatenetError as error:
        failure = error
    except KeyboardInterrupt:
        failure = InterruptedWithoutPlanError(_STOPPED)
    except MemoryError:
        failure = LatenetError(
            "There is not enough memory for this plan. Set a Max distance km, or group customers into zones."
        )
    except Exception as error:
        if isinstance(error.__cause__, KeyboardInterrupt):  # a library that is being loaded makes it an ImportError
            failure = InterruptedWithoutPlanError(_STOPPED)
        elif os.environ.get("LATENET_DEBUG"):
            raise
        else:
            failure = LatenetError(
                f"Something went wrong inside latenet ({type(error).__name__}: {error}). Your files are unchanged. To "
                "report it, run the command again with the environment variable LATENET_DEBUG=1."
            )
    console.problems(failure.problems)
    console.finish("", no_plan_json(failure.status, failure.problems, console.seconds))
    return failure.exit_code


def command() -> NoReturn:
    """The program's entry. Collecting and freeing the objects of large libraries would add a second to each run."""
    gc.set_threshold(200_000, 50, 100)
    code = main()
    gc.freeze()
    sys.exit(code)


def _run(words: list[str], console: Console) -> int:
    parser = make_parser()
    arguments = parser.parse_args(words)
    if arguments.command is None:
        parser.print_help()
        return 2
    console.as_json = arguments.json
    if arguments.command == "generate":
        return generate(arguments, console)
    from latenet.cli import commands

    if os.name == "nt" and "plans" in arguments:  # Command Prompt leaves patterns to the program
        arguments.plans = expand_patterns(arguments.plans)
    with console.showing_log(getattr(arguments, "verbose", False)):
        code: int = getattr(commands, arguments.command)(arguments, console)
    return code
