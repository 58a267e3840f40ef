"""A shadow saves the second cross-check under matiec only if that one would be the same."""

from pathlib import Path

import pytest

from emulator.st.dialects import IEC_UNDER_MATIEC
from ladder.reader.plant import read_plant
from rungsmith.verify.crosscheck import check
from rungsmith.verify.crosscheck.check import crosscheck
from rungsmith.verify.crosscheck.st_source import listing_to_check

OLD = Path(__file__).parent / "first_release"


@pytest.fixture
def plant():
    return read_plant(OLD / "time_compare.yaml")


@pytest.fixture
def compared(monkeypatch):
    """The ST engine of each pass."""
    engines, lockstep = [], check.Lockstep
    monkeypatch.setattr(check, "Lockstep", lambda st: engines.append(st) or lockstep(st))
    return engines


def test_one_pass_covers_both_if_they_agree(plant, compared):
    assert crosscheck(plant, scans=400).ok
    (engine,) = compared
    assert engine.shadow.controller.program.dialect.time_ticks == IEC_UNDER_MATIEC.time_ticks
    assert engine.shadow.scans == engine.scans > 0


def test_an_export_that_is_wrong_only_under_matiec_is_found(plant, compared, monkeypatch):
    def inexact(plant, target, files, edited):
        return listing_to_check(plant, target, files, OLD / "time_compare.st")

    monkeypatch.setattr(check, "listing_to_check", inexact)
    assert crosscheck(plant, scans=1000).mismatch.under == "matiec"
    assert len(compared) == 2
