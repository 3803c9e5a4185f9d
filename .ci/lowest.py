"""Print the run-time requirements, extras included, each pinned to its lower bound."""

import tomllib
from pathlib import Path

project = tomllib.loads(Path(__file__).parents[1].joinpath("pyproject.toml").read_text("utf-8"))["project"]
extras = project["optional-dependencies"]
for requirement in (*project["dependencies"], *extras["waveforms"], *extras["cluster"]):
    print(requirement.replace(">=", "=="))
