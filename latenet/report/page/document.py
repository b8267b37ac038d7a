"""Fills a template, and puts the styles, the scripts and their data into the same file."""

import base64
import hashlib
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from latenet.version import VERSION

ASSETS = Path(__file__).parent / "assets"
_SCRIPTS = ("drawing.js", "charts.js", "map_labels.js", "map_layers.js", "map.js")


def fragment(template: str, **content: Any) -> str:
    """All content is escaped."""
    environment = Environment(
        loader=FileSystemLoader(ASSETS),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    return environment.get_template(template).render(**content)


def render(template: str, **content: Any) -> bytes:
    """A whole page. Its policy lets only its own scripts run, and lets nothing be fetched."""
    from plotly.offline import get_plotlyjs

    # A browser hashes a script after it has made all line ends alike.
    scripts = [get_plotlyjs().replace("\r\n", "\n"), "\n".join(map(_asset, _SCRIPTS))]
    hashes = " ".join(f"'sha256-{base64.b64encode(hashlib.sha256(s.encode()).digest()).decode()}'" for s in scripts)
    policy = (
        f"default-src 'none'; script-src {hashes}; style-src 'unsafe-inline'; img-src data:; "
        "base-uri 'none'; form-action 'none'"
    )
    text = fragment(template, policy=policy, styles=_asset("page.css"), scripts=scripts, version=VERSION, **content)
    return text.encode(errors="replace")


def _asset(name: str) -> str:
    return (ASSETS / name).read_text(encoding="utf-8")
