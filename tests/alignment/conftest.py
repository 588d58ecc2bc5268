import pytest


@pytest.fixture(autouse=True)
def few_silent_markings(monkeypatch):
    """Nets whose silent steps make tokens without end reach this limit sooner, and it must prove nothing."""
    monkeypatch.setattr("aa_cp.language.steps.SILENT_MARKINGS", 40)
