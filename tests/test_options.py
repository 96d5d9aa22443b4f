"""One declaration reaches every front, and messages name an option as each front spells it."""

import inspect
import re

import pytest

import geochps
from geochps.options import declared
from geochps.planning.option_groups.signatures import (
    EvaluateArguments,
    SiteArguments,
    SweepArguments,
)
from geochps.spelling import as_flag, spelled, worded
from tests.cli import town as grid

STUDIES = {"site": SiteArguments, "sweep": SweepArguments, "evaluate": EvaluateArguments}


@pytest.mark.parametrize("name", STUDIES)
def test_editors_are_offered_just_the_keywords_that_python_takes(name):
    offered = inspect.signature(STUDIES[name]).parameters
    assert set(offered) == set(inspect.signature(getattr(geochps, name)).parameters)


def test_no_two_groups_declare_one_name():
    names = [each.name for each in declared(SweepArguments)]
    assert len(names) == len(set(names))


@pytest.mark.parametrize("command", grid.flags_of_commands())
def test_help_shows_nothing_of_the_code(command):
    text = grid.geochps(command, "--help").stdout
    assert "--help" in text
    text += grid.geochps(command, "--help-all").stdout
    assert re.findall(r"<\w+>|\{[A-Z]+\}|`|\b(?:None|False)\b", text) == []


@pytest.mark.parametrize(("command", "flags"), grid.flags_of_commands().items())
def test_help_fits_a_screen_and_leads_to_every_flag(command, flags):
    short = grid.geochps(command, "--help").stdout
    assert len(short.splitlines()) <= 32
    assert max(map(len, short.splitlines())) <= 80
    whole = grid.geochps(command, "--help-all").stdout if "--help-all" in short else short
    assert flags <= set(re.findall(r"-[\w-]+", whole))


def test_python_is_told_of_its_own_keywords():
    assert worded("Use `split`, or `supply_rate=1.5`.") == "Use split=True, or supply_rate=1.5."
    with pytest.raises(geochps.InputError, match=r'within="1:30" is ambiguous'):
        geochps.site(None, "missing.csv", 1, within="1:30")


def test_each_front_words_options_and_leaves_other_backticks_alone():
    message = "Column `total` or `a=b`: add `max_snap` or `cost=time`, or lower `p`."
    assert worded(message) == 'Column `total` or `a=b`: add max_snap= or cost="time", or lower p=.'
    with spelled(as_flag):
        assert (
            worded(message)
            == "Column `total` or `a=b`: add --max-snap or --cost time, or lower -p."
        )
