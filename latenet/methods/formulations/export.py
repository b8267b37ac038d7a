"""A model as an LP or MPS file, for any solver."""

import io
import json
import tempfile
from pathlib import Path

from pyomo.repn.plugins.lp_writer import LPWriter
from pyomo.repn.plugins.mps import ProblemWriter_mps

from latenet.methods.formulations.assembly import Assembly
from latenet.methods.formulations.modelling import names_of


def model_file(assembly: Assembly, suffix: str) -> bytes:
    """Names hold numbers, not the analyst's names, which could collide. A comment gives the key."""
    names = names_of(assembly.plan)
    if suffix == ".lp":
        text = io.StringIO()
        LPWriter().write(assembly.model, text, symbolic_solver_labels=True)
        body, comment = text.getvalue(), "\\"
    else:
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder) / "model.mps"
            options = {"symbolic_solver_labels": True, "skip_objective_sense": True}
            ProblemWriter_mps(int_marker=True)(assembly.model, str(path), lambda _: True, options)
            body, comment = path.read_text(), "*"
    key = [
        f"{comment} {kind} {number}: {json.dumps(str(name)[:30])}\n"
        for kind in names
        for number, name in enumerate(names[kind])
    ]
    return ("".join(key) + body).encode()
