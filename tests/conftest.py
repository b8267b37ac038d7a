import pytest
from helpers import base, save


@pytest.fixture(autouse=True)
def tracebacks_for_faults(monkeypatch):
    monkeypatch.setenv("LATENET_DEBUG", "1")


@pytest.fixture
def plan_file(tmp_path):
    return save(base(), tmp_path / "plan.xlsx")
