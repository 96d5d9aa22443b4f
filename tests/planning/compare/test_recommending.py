"""What may be recommended, what is a tie, and what the verdict says."""

import math
import re
import signal
from dataclasses import replace

import pytest

import geochps
from geochps.planning.sweep import executors
from tests.cli import town as grid
from tests.planning.compare.studies import MONEY, ROOM, by_name, cost, least_cost, near, sites_of

TWO = {"Today": {"p": 0}, "Add one": {"p": 1}}


def with_answers(monkeypatch, change):
    real = executors.solve
    monkeypatch.setattr(executors, "solve", lambda *x: change(real, *x))


def test_the_verdict_has_the_best_its_margin_and_where_it_loses(folder):
    futures = {"Boom": {"scale_demand": 2}, "Bust": {"scale_demand": 0.1}}
    comparison = folder.compare(TWO | {"Again": {"p": 1, "seed": 3}}, futures, **MONEY)
    summary, margin = comparison.summary, cost() - least_cost(1)
    assert (summary["recommended"], summary["tied_with"]) == ("Add one", [])
    assert summary["margin"] == {
        "over": "Today",
        "amount": near(margin),
        "share": pytest.approx(margin / cost(), 1e-3),
    }
    assert summary["loses_in"] == ["Bust"]
    small = {"weights": 0.1 * grid.PARCELS}
    regret = cost(*sites_of(summary["options"][1]["plan"]), **small) - cost(**small)
    assert comparison.verdict.startswith('The best option is "Add one".')
    assert f'({margin / cost():.0%}) less than the next, "Today".' in comparison.verdict
    said = re.search(r'In "Bust", "Today" beats it by (\d+)', comparison.verdict)
    assert float(said[1]) == pytest.approx(regret, abs=1)
    assert '"Again" comes to the same plan as "Add one".' in comparison.verdict


def test_what_leaves_load_unserved_never_wins(folder):
    total, dear = grid.PARCELS.sum(), MONEY | ROOM | {"site_cost": 5000}
    options = {"Today": {"p": 0}, "Offer": {"proposed": "offer.csv"}}
    futures = {name: {"scale_demand": load / total} for name, load in (("Up", 2200), ("Far", 3000))}
    comparison = folder.compare(options, futures, **dear)
    today, offer = (by_name(x["futures"]) for x in comparison.summary["options"])
    assert today["Up"]["objective"] < offer["Up"]["objective"]
    assert (today["Up"]["shortfall"], today["Up"]["regret"]) == (near(300), None)
    assert (offer["Up"]["shortfall"], offer["Up"]["regret"]) == (0, 0)
    assert (offer["Far"]["shortfall"], offer["Far"]["regret"]) == (near(100), None)
    assert (comparison.recommended, comparison.summary["least_regret"]) == ("Today", "Offer")
    assert 'In "Up" it leaves a load of 300 unserved, and "Offer" is the best' in comparison.verdict
    assert 'In "Far" no option serves all' in comparison.verdict

    comparison = folder.compare(options, **dear, scale_demand=2200 / total)
    today, offer = comparison.summary["options"]
    assert today["objective"] < offer["objective"]
    assert (today["shortfall"], today["regret"], offer["gain"]) == (near(300), None, None)
    assert comparison.recommended == "Offer"
    assert '"Today" is not ranked, since it leaves a load of 300 unserved.' in comparison.verdict
    assert folder.compare({"Today": {"p": 0}}, **dear, scale_demand=2).recommended is None


@pytest.mark.parametrize(("slack", "is_tie"), [(0.99, False), (1.01, True), (None, True)])
def test_a_margin_within_the_gap_of_the_one_behind_is_a_tie(folder, monkeypatch, slack, is_tie):
    margin = least_cost(1) - least_cost(2)

    def with_a_gap(solve, problem, p, *rest):
        solution = solve(problem, p, *rest)
        bound = slack and solution.objective - slack * margin
        return replace(solution, bound=bound, optimal=False) if p == 1 else solution

    with_answers(monkeypatch, with_a_gap)
    comparison = folder.compare({"One": {"p": 1}, "Two": {"p": 2}}, {"Same": {}}, **MONEY)
    assert comparison.recommended == "Two"
    assert comparison.summary["tied_with"] == ["One"] * is_tie
    assert comparison.verdict.startswith('A tie between "Two" and "One".') == is_tie


@pytest.mark.parametrize(
    ("ahead", "behind", "is_tie"),
    [(1.1, 0, True), (0.6, 0.6, True), (0.4, 0.4, False), (None, 0, False)],
)
def test_the_gap_of_the_one_ahead_counts_too(folder, monkeypatch, ahead, behind, is_tie):
    margin = least_cost(1) - least_cost(2)

    def with_gaps(solve, problem, p, *rest):
        solution, slack = solve(problem, p, *rest), ahead if p == 2 else behind
        bound = None if slack is None else solution.objective - slack * margin
        return replace(solution, bound=bound, optimal=False)

    with_answers(monkeypatch, with_gaps)
    comparison = folder.compare({"One": {"p": 1}, "Two": {"p": 2}}, {"Same": {}}, **MONEY)
    assert (comparison.recommended, comparison.summary["tied_with"]) == ("Two", ["One"] * is_tie)
    assert comparison.verdict.startswith("A tie") == is_tie
    assert ("a longer search could not turn the order" in comparison.verdict) == is_tie


def test_the_verdict_says_what_the_winner_does_and_if_today_is_better(folder):
    dear, same = MONEY | {"site_cost": 5000}, {"Same": {}}
    comparison = folder.compare({"Offer": {"proposed": "offer.csv"}}, same, **dear)
    said = re.search(r"keep today's sites is better still, by ([\d,]+)", comparison.verdict)
    offer = cost(*sites_of(comparison.summary["options"][0]["plan"]), site_cost=5000)
    assert float(said[1].replace(",", "")) == near(offer - cost())

    verdict = folder.compare({"Add one": {"p": 1}}, same, **dear).verdict
    assert '"Add one". It changes nothing.' in verdict
    assert "better still" not in verdict

    cheap = MONEY | {"site_cost": 1, "opening_cost": 1}
    comparison = folder.compare({"The plot": {"require": "Plot 044"}}, same, **cheap)
    others = len(comparison.plans["The plot"].sites) - 1
    assert re.search(rf"It opens Plot 044 and {others} other sites\.", comparison.verdict)


def test_a_fault_of_the_whole_study_is_not_laid_on_an_option(folder):
    with pytest.raises(geochps.InputError, match=r"^vehicle_cost prices tours.*on line 6"):
        folder.compare(TWO, vehicle_cost="0.9/km")


def test_more_freedom_never_ends_behind_less(folder, monkeypatch):
    def poor_unless_limited(solve, problem, p, *rest):
        if p is not None:
            return solve(problem, p, *rest)
        return replace(solve(problem, 0, *rest), bound=1.0, optimal=False)

    with_answers(monkeypatch, poor_unless_limited)
    options = {"Any": {}, "Two": {"p": 2}, "Move": {"p": 2, "close": 1}}
    comparison = folder.compare(options, {"Same": {}}, **MONEY)
    assert least_cost(2, 1) < least_cost(2)
    assert comparison.plans["Any"].objective == near(least_cost(2))
    assert not comparison.plans["Any"].optimal
    assert comparison.plans["Any"].gap > 0.5


def test_an_interrupted_comparison_says_that_it_is_unfinished(folder, monkeypatch):
    def then_interrupt(solve, *arguments):
        solution = solve(*arguments)
        signal.raise_signal(signal.SIGINT)
        return solution

    with_answers(monkeypatch, then_interrupt)
    comparison = folder.compare(TWO, {"Same": {}}, **MONEY)
    assert comparison.verdict.startswith("The comparison is unfinished.")
    assert "interrupted" in comparison.reasons["Add one"]


def test_an_option_with_no_plan_is_a_row_with_its_reason(folder):
    options = TWO | {"Near": {"p": 1, "max_trip": "300m"}, "Many": {"p": 99}}
    options |= {"Stuck": {"p": 0, "close": 2, "keep": "West"}}
    comparison = folder.compare(options)
    assert list(comparison.reasons) == ["Near", "Many", "Stuck"]
    assert "max_trip" in comparison.reasons["Near"]
    assert "only 7 allowed candidates" in comparison.reasons["Many"]
    row = comparison.summary["options"][2]
    assert (row["plan"], row["futures"], row["reason"]) == (None, [], comparison.reasons["Near"])
    assert comparison.recommended == "Add one"
    with pytest.raises(geochps.InputError, match=r'No option has a plan\. "Many": p asks for 99'):
        folder.compare({"Many": {"p": 99}})


def test_coverage_ranks_the_most_first_and_trips_do_not_pass_for_money(folder):
    comparison = folder.compare(TWO, objective="coverage", within="450m")
    today, added = comparison.table["objective"]
    assert added > today
    assert comparison.recommended == "Add one"
    assert list(comparison.table["regret"]) == [near(added - today), 0]
    comparison = folder.compare(TWO, unit_cost="1/km", site_cost=1e4)
    assert comparison.recommended == "Add one"
    assert 'ranked by mean trip, not by money: "Today" costs least' in comparison.verdict
    assert math.isclose(*comparison.futures["objective"][2:4])


@pytest.mark.parametrize(
    ("kind", "keys", "message"),
    [
        ("options", {"objective": "center"}, "ranked by one measure"),
        ("options", {"cost": "time"}, "ranked by one measure"),
        ("options", {"scale_demand": 2}, "put it in a future"),
        ("options", {"existing": "offer.csv"}, "all start from today's sites"),
        ("options", {"stops_per_tour": 4}, "do not compare"),
        ("options", {"unit_cost": "2/km"}, 'only with objective = "cost"'),
        ("options", {"time_limit": 3}, "which the whole comparison shares"),
        ("options", {"reassign": False}, "served_by_column"),
        ("options", {"close": 1}, "p = 1 moves them"),
        ("options", {"keep": "North", "p": 1, "close": 1}, "no existing site has that id"),
        ("options", {"p": 1, "proposed": "offer.csv"}, "Leave out p"),
        ("futures", {"p": 2}, "keeps each option's sites"),
        ("futures", {"mode": "walk"}, "which the whole comparison shares"),
        ("futures", {"weight": "sooner"}, "sooner"),
    ],
)
def test_what_cannot_be_compared_is_refused_with_its_line(folder, kind, keys, message):
    tables = {"options": dict(TWO), "futures": {}}
    tables[kind]["Odd"] = keys
    path = folder.write(**tables)
    line = path.read_text().splitlines().index(f'[{kind}."Odd"]') + 1
    with pytest.raises(geochps.InputError, match=rf"toml, line ({line}|{line + 1})\b.*{message}"):
        geochps.compare(path)
