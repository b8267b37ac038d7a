"""Checks that pip needs no compiler on Windows or on either kind of Mac.

pip takes the newest version that is allowed, even if it must build it. Asked for wheels alone, it quietly takes an
older one. So each system's wheels must be the very versions that pip chooses on Linux, under that system's pins.
"""

import subprocess
import sys
import tempfile
import tomllib
from functools import cache
from pathlib import Path

from packaging.requirements import Requirement

LINUX = ("manylinux_2_28_x86_64", "manylinux_2_27_x86_64", "manylinux_2_24_x86_64", "manylinux2014_x86_64")
# Name, wheel tag, sys_platform, platform_machine, and the oldest and newest Python.
SYSTEMS = (
    ("Windows", "win_amd64", "win32", "AMD64", ("3.11", "3.15")),
    ("Mac, Apple silicon", "macosx_14_0_arm64", "darwin", "arm64", ("3.11", "3.15")),
    ("Mac, Intel", "macosx_13_0_x86_64", "darwin", "x86_64", ("3.11", "3.13")),
)


@cache
def resolve(requirements: tuple[str, ...], tags: tuple[str, ...], python: str) -> dict[str, str]:
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "pip", "download", "--quiet", "--dest", folder, "--only-binary", ":all:"]
        command += ["--python-version", python, *(f"--platform={tag}" for tag in tags), *requirements]
        if (done := subprocess.run(command, capture_output=True)).returncode:
            sys.exit(f"No wheels for {tags[0]}, Python {python}:\n{done.stderr.decode(errors='replace')}")
        return dict(file.name.lower().split("-")[:2] for file in Path(folder).iterdir())


project = tomllib.loads((Path(__file__).parent.parent / "pyproject.toml").read_text(encoding="utf-8"))["project"]
listed = list(map(Requirement, project["dependencies"] + project["optional-dependencies"]["cluster"]))
sound = True
for name, tag, platform, machine, pythons in SYSTEMS:
    for python in pythons:
        system = {"sys_platform": platform, "platform_machine": machine, "python_version": python}
        own = tuple(f"{one.name}{one.specifier}" for one in listed if not one.marker or one.marker.evaluate(system))
        newest, wheels = resolve(own, LINUX, python), resolve(own, (tag,), python)
        built = [f"{package} {version}" for package, version in newest.items() if wheels.get(package) != version]
        print(f"{name}, Python {python}: {'no wheel of ' + ', '.join(built) if built else 'wheels alone'}")
        sound &= not built
sys.exit(not sound)
