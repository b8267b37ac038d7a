"""Builds the source package and the wheel, and tries each, and the git URL, in an environment outside the checkout.

The wheel is tried with its folder read-only. The git URL installs the last commit.
"""

import os
import shutil
import stat
import subprocess
import sys
import tempfile
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
COMMANDS = (
    "template plan.xlsx --force",
    "solve plan.xlsx --html --method decompose",
    "compare plan.xlsx --rules one-way,expand-reduce",
)


def run(*command: object, **options: object) -> None:
    subprocess.run(list(map(str, command)), check=True, stdout=subprocess.DEVNULL, **options)


def set_writable(folder: Path, writable: bool) -> None:
    for path in (folder, *folder.rglob("*")):
        mode = path.stat().st_mode
        path.chmod(mode | stat.S_IWUSR if writable else mode & ~0o222)


def try_commands(scripts: Path, scratch: Path, read_only: bool) -> None:
    (package,), work = scripts.parent.glob("**/site-packages/latenet"), Path(tempfile.mkdtemp(dir=scratch))
    environment = {name: value for name, value in os.environ.items() if name not in ("PYTHONPATH", "NUMBA_CACHE_DIR")}
    environment["XDG_CACHE_HOME"] = str(scratch / "cache")
    # Root may write anywhere, unless it gives that up.
    modest = ["setpriv", "--bounding-set=-dac_override"] if read_only and os.name == "posix" and not os.getuid() else []
    files = set(package.rglob("*"))
    set_writable(package, not read_only)
    try:
        for command in COMMANDS:
            run(*modest, scripts / "latenet", *command.split(), cwd=work, env=environment)
    finally:
        set_writable(package, True)
    written = {path.name for path in work.iterdir()}
    assert written == {"plan.xlsx", "plan.result.xlsx", "plan.result.html", "plan.compare.xlsx"}, written
    assert not (read_only and os.name == "posix") or set(package.rglob("*")) == files, "the install was written to"


with tempfile.TemporaryDirectory() as name:
    scratch = Path(name)
    venv.create(scratch / "env", with_pip=True)
    scripts = scratch / "env" / ("Scripts" if os.name == "nt" else "bin")
    pip = (scripts / "python", "-m", "pip", "--disable-pip-version-check", "--quiet")
    run(*pip, "install", "build", cwd=scratch)
    run(scripts / "python", "-m", "build", "--outdir", scratch / "dist", ROOT, cwd=scratch, stderr=subprocess.DEVNULL)
    (wheel,), (source,) = (list((scratch / "dist").glob(pattern)) for pattern in ("*.whl", "*.tar.gz"))
    ways = {"wheel, read-only": wheel, "source package": source}
    if (ROOT / ".git").exists() and shutil.which("git"):
        ways["git URL"] = f"git+{ROOT.as_uri()}"
    for way, target in ways.items():
        run(*pip, "install", target, cwd=scratch)
        try_commands(scripts, scratch, read_only=target is wheel)
        run(*pip, "uninstall", "--yes", "latenet", cwd=scratch)
        print(f"{way}: installed and ran", file=sys.stderr)
