"""Sizes, offers, annexes, required sites, headroom and a service level, through the public API."""

import re
from unittest import mock

import numpy as np
import pandas as pd
import pytest
import shapely
from scipy.optimize import LinearConstraint, milp

import geochps
from geochps.cli import terminal
from geochps.cli.plan_tables import show_plan
from geochps.errors import InputError
from geochps.planning.jobs import run_site
from geochps.report.wording.consequences import business_case
from geochps.report.wording.headlines import headline, page_headline
from geochps.solver import solve
from tests.planning.road import at, road
from tests.planning.test_terms import PLOTS, PORTS
from tests.planning.test_verdicts import near, says
from tests.planning.town import areas, box, lonlat, positions_of, table

COLUMNS = {f"{name}_column": name for name in ("capacity", "site_cost", "opening_cost")}
SIZES = pd.DataFrame({"size": ["S", "L"], "capacity": [200, 400], "cost": [500, 800]})
BY_MONEY = {"objective": "cost", "unit_cost": "1/km", "prove": True}
OWN = {"capacity_column": "room", "site_cost_column": "rent"}


class Program:
    """A column for each way to build at a place, such as a depot with one of its annexes."""

    def __init__(self, weight, load):
        self.weight, self.load, self.columns = weight, load, []

    def add(self, place, pair_cost, is_near, room, fixed, *, is_new, stays=False, row=-1):
        self.columns.append((place, pair_cost, is_near, room, fixed, is_new, stays, row))

    def least(self, *, p, counts, stay, split, required, service=0.0, most_near=False):
        place, pair, is_near, room, fixed, is_new, stays, row = map(
            np.array, zip(*self.columns, strict=True)
        )
        points, each = len(self.weight), np.eye(len(place))
        within = (is_near * self.weight).T.ravel() / self.weight.sum()

        def rows(of_x, of_y, low, high):
            count = max(len(np.atleast_2d(x)) for x in (of_x, of_y))
            x, y = np.zeros((count, pair.size)), np.zeros((count, len(place)))
            return LinearConstraint(np.hstack([x + of_x, y + of_y]), low, high)

        cost = np.append(np.nan_to_num(pair.T, posinf=0), fixed)
        answer = milp(
            np.append(-within, 0 * fixed) if most_near else cost,
            integrality=np.append(np.full(pair.size, not split), np.ones(len(place))),
            bounds=(0, np.append(np.isfinite(pair.T), np.ones(len(place)))),
            constraints=[
                rows(np.kron(np.eye(points), np.ones(len(place))), 0, 1, 1),
                rows(np.eye(pair.size), -np.tile(each, (points, 1)), -1, 0),
                rows(np.kron(self.load, each), -np.diag(room), -np.inf, 0),
                rows(0, place == np.unique(place)[:, None], 0, 1),
                rows(0, is_new, 0, p),
                rows(0, stays, stay, 2),
                rows(0, 1.0 * is_new + stays, 0, counts),
                rows(0, row == required, required >= 0 or -np.inf, np.inf),
                rows(within, 0, service - 1e-9, np.inf),
            ],
            options={"mip_rel_gap": 0},
        )
        return answer.fun if answer.success else np.inf


def mixed_case(town, seed):
    """Two depots. Two annexes at the first, two offers at one plot, and three plots to size."""
    random = np.random.default_rng(seed)
    names = ["priced", "sizes", "service", "require", "fill", "close", "split", "tours", "supply"]
    has = dict(zip(names, random.random(9) < [0.7, 0.8, 0.6, *[0.4] * 6], strict=True))
    has["priced"] |= has["tours"]
    places = [*town.existing, town.existing[0], town.existing[0], PLOTS[0], *PLOTS[:4]]
    homes, weight, load = town.homes[4:15], town.people[4:15], 2 * town.orders[4:15]
    rent, opening = random.uniform(0, [[120], [500]], (2, 9)).round()
    room, handling = random.integers(60, 260, 9).astype(float), random.uniform(0, 0.3, 9).round(2)
    opening[:2], handling[2:4], fill = 0, np.nan, 0.85 if has["fill"] else 1.0
    room[6:] = np.nan if has["sizes"] else room[6:]
    sites = table(places, capacity=room, site_cost=rent, opening_cost=opening, handling=handling)
    sites["id"] = [f"P{k}" for k in range(9)]
    sizes = pd.DataFrame({"size": list("SML"), "capacity": [70, 150, 330]})
    sizes["cost"], sizes["opening_cost"] = np.sort(random.integers(5, 110, (2, 3)))
    sizes["handling_cost"] = random.uniform(0, 0.2, 3).round(2)
    options = COLUMNS | {"existing": sites[:2], "candidates": sites[2:], "prove": True}
    options |= {"demand": table(homes, people=weight, orders=load), "load": "orders", "years": 4}
    options |= {"weight": "people", "handling_cost_column": "handling", "handling_cost": 0}
    options |= {"objective": "cost" if has["priced"] else "median", "split": bool(has["split"])}
    options |= {"close": int(has["close"]), "max_fill": fill, "within": "50s"}
    options |= {"sizes": sizes} if has["sizes"] else {}
    required = int(random.integers(2, 9)) if has["require"] else -1
    options |= {"require": f"P{required}"} if has["require"] else {}
    service = float(random.choice([0.7, 0.85, 0.95])) if has["service"] else 0.0
    options |= {"service": service} if service else {}

    trip = town.trips(places, homes, "round-trip" if has["tours"] else "from-site")
    options |= {"stops_per_tour": 1} if has["tours"] else {}
    options["vehicle_cost" if has["tours"] else "unit_cost"] = "2/km"
    if has["supply"]:
        options |= {"supply": table(PORTS), "supply_cost": "0.6/km"}
        trip += 0.3 * town.trips(PORTS, places).min(axis=1)
    is_near, program = town.trips(places, homes, cost="time") <= 50, Program(weight, load)
    fixed = rent + opening / 4

    def add(k, capacity, cost, each, **kind):
        pair = weight * trip[:, k]
        pair, cost = (0.002 * pair + load * each, cost) if has["priced"] else (pair, 0)
        program.add(places.index(places[k]), pair, is_near[:, k], fill * capacity, cost, **kind)

    for k in (0, 1):
        add(k, room[k], fixed[k], handling[k], is_new=False, stays=True)
    for k in (2, 3):
        add(0, room[0] + room[k], fixed[0] + fixed[k], handling[0], is_new=True, stays=True, row=k)
    for k in range(4, 9):
        if not np.isnan(room[k]):
            add(k, room[k], fixed[k], handling[k], is_new=True, row=k)
            continue
        for size in sizes.itertuples():
            cost = fixed[k] + size.cost + size.opening_cost / 4
            add(k, size.capacity, cost, handling[k] + size.handling_cost, is_new=True, row=k)
    p = int(random.integers(2, 4))
    rules = {"p": p, "stay": 2 - has["close"], "split": has["split"], "required": required}
    rules["counts"] = np.inf if has["priced"] else 2 + p - has["close"]
    return options | {"p": p}, program, rules, service


@pytest.mark.parametrize("seed", range(12))
def test_all_the_terms_together_are_weighed_as_an_integer_program_weighs_them(town, seed, tmp_path):
    options, program, rules, service = mixed_case(town, seed)
    best, free = program.least(**rules, service=service), program.least(**rules)
    if np.isinf(best):
        with pytest.raises(InputError, match="No plan") as raised:
            geochps.site(town.path, **options)
        if np.isfinite(free):
            share = float(re.findall(r"([\d.]+)%", str(raised.value))[-1])
            assert share == pytest.approx(-100 * program.least(**rules, most_near=True), abs=0.1)
        return

    plan = geochps.site(town.path, **options)
    assert (plan.objective, plan.optimal) == (near(best), True)
    sites = pd.concat([plan.sites, plan.existing])
    assert sites["load"].sum() == near(program.load.sum())
    assert sites["fullness"].max() <= options["max_fill"] + 1e-9
    assert "require" not in options or options["require"] in set(plan.sites["id"])
    if service:
        promise = plan.summary["service"]
        assert promise["reached"] == plan.summary["share_within"] >= service - 1e-9
        assert (promise["objective_without"], promise["cost_proved"]) == (near(free), True)
        outside = plan.assignments["outside_weight"].sum()
        assert outside == pytest.approx((1 - promise["reached"]) * program.weight.sum(), abs=1e-6)
    if len(plan.sites) and (options["objective"] == "cost" or len(plan.sites) == options["p"]):
        plan.sites.drop(columns="geometry").to_csv(tmp_path / "sites.csv", index=False)
        del options["p"]
        again = geochps.evaluate(town.path, proposed=tmp_path / "sites.csv", **options)
        assert (again.objective, again.optimal) == (near(best), True)
        assert again.money["sites"] == near(plan.money["sites"])
        assert not says(again, "figure is used")


def ask(study=geochps.site, **options):
    usual = {"demand": at(1, 3, 10, 18, 20, pallets=100), "weight": "pallets"}
    usual["existing"] = at(2, 19, name=["West", "East"], room=200, rent=1000)
    return study(road(), **usual | options)


def words(plan):
    return " ".join([headline(plan._result), *business_case(plan._result)])


def test_an_offer_at_a_depot_enlarges_it(tmp_path):
    plots = at(2, 10, name=["Annex", "Mid"], room=[200, 300], rent=[100, 5000])
    plan = ask(candidates=plots, **OWN, **BY_MONEY)
    assert (plan.objective, plan.optimal) == (near(3300), True)
    west, annex = plan.summary["existing"][0], plan.summary["sites"][0]
    assert [west[x] for x in ("load", "capacity", "fullness", "enlarged_by")] == [
        300,
        400,
        0.75,
        "1",
    ]
    assert west["fullness_before"] == 1.5
    assert [annex[x] for x in ("load", "capacity", "fullness", "enlarges")] == [0, 200, None, "A"]
    assert set(plan.allocation["site"]) == {"A", "B"}
    assert "Site 1 (Annex) enlarges A (West), from a capacity of 200 to 400." in words(plan)
    spare = ask(
        candidates=plots.assign(rent=[30, 5000]),
        existing=at(2, 19, room=[200, 300], rent=0),
        require="Annex",
        **OWN,
        **BY_MONEY,
    )
    assert spare.sites["loss_without"].tolist() == near([100 * (9 - 8) - 30])
    plan.save(tmp_path)
    later = ask(existing=tmp_path / "plan.xlsx", capacity_column="capacity", p=0)
    assert later.existing["capacity"].sum() == 600


@pytest.mark.parametrize("objective", ["cost", "median"])
def test_of_two_offers_at_one_place_the_cheaper_that_fits_opens(objective):
    plots = at(19, 19, 19, name=["Large", "Small", "Tiny"], room=[600, 200, 9], rent=[9000, 500, 1])
    options = OWN | BY_MONEY | {"existing": at(2, room=300, rent=1000), "objective": objective}
    plan = ask(candidates=plots, p=1, **options)
    assert (plan.money["total"], plan.sites["name"].tolist()) == (near(2700), ["Small"])
    assert says(plan, "are offers at one place")
    dear = ask(geochps.evaluate, candidates=plots, proposed=plots[:1], **options)
    assert dear.summary["evaluation"]["best_sites"][0]["name"] == "Small"


def test_offers_differ_in_rent_alone_where_nothing_has_a_capacity():
    plots = at(10, 10, name=["Dear", "Cheap"], rent=[700, 300])
    for objective in ("cost", "median", "center"):
        options = {"site_cost_column": "rent", "unit_cost": "1/km", "objective": objective}
        assert ask(candidates=plots, p=1, **options).sites["name"].tolist() == ["Cheap"]


def test_two_plots_that_share_a_gate_may_both_open():
    plots = at(19, 19, room=150, rent=10).assign(lat=[0.0005, -0.0005])
    options = OWN | BY_MONEY | {"existing": at(2, room=300, rent=0)}
    assert len(ask(candidates=plots, **options).sites) == 2
    with pytest.raises(InputError, match="No plan"):  # These are offers, and one is too small.
        ask(candidates=plots.assign(lat=0.0005, rent=[10, 11]), **options)


def test_no_intersection_enlarges_a_depot(town):
    depot = table([(2, 2)], room=[100])
    options = {
        "existing": depot,
        "capacity_column": "room",
        "demand": table([(2, 2)], people=[150]),
    }
    for more in ({"capacity": 99}, {"candidates": areas(box(0.5, 1.5, 3.5, 2.5), room=[99])}):
        plan = geochps.site(town.path, p=1, split=True, **options, **more)
        assert plan.objective > 0
        assert plan.summary["sites"][0]["enlarges"] is None


def test_a_plot_with_a_capacity_keeps_its_offer_and_one_without_adds_its_rent_to_a_size():
    plots = at(10, 19, name=["Shed", "Field"], room=[100, None], rent=[50, 7])
    plan = ask(candidates=plots, existing=at(2, room=200, rent=0), sizes=SIZES, **OWN, **BY_MONEY)
    sites = {x["name"]: (x["size"], x["capacity"], x["site_cost"]) for x in plan.summary["sites"]}
    assert sites == {"Shed": (None, 100, 50), "Field": ("S", 200, 507)}
    assert says(plan, "takes no size: row 0 (Shed)")
    assert says(plan, "pays its own cost and that size's too")


def test_a_proposal_keeps_the_size_that_it_states():
    options = BY_MONEY | {"existing": at(2, room=300), "capacity_column": "room", "sizes": SIZES}
    stated = ask(geochps.evaluate, proposed=at(19, size=["l"]), **options)
    assert (stated.objective, stated.optimal) == (near(800 + 1200), False)
    assert stated.summary["evaluation"]["best_objective"] == near(500 + 1200)
    assert ask(geochps.evaluate, proposed=at(19), **options).sites["size"].tolist() == ["S"]
    with pytest.raises(InputError, match=r"'XL' in row 0.*only 'S', 'L'"):
        ask(geochps.evaluate, proposed=at(19, size=["XL"]), **options)


def test_a_size_s_one_off_cost_is_shown_and_paid_back():
    sizes = SIZES.assign(cost=100, opening_cost=["€1400", "€9k"])
    plan = ask(candidates=at(10), sizes=sizes, **BY_MONEY)
    assert "costs €1,400 once and saves €700 a year, so it pays back in 2 years" in words(plan)


def test_headroom_leaves_the_figures_those_of_the_whole_site():
    depots = at(2, 19, room=[220, 310])
    options = {"existing": depots, "capacity_column": "room", "candidates": at(10, room=250)}
    plan = ask(p=1, max_fill="80%", split=True, **options)
    assert plan.existing["capacity"].tolist() == [220, 310]
    assert plan.existing["fullness"].tolist() == near([0.8, 200 / 310])
    # Today's sites do cope, so that is what "before" shows.
    assert plan.existing["fullness_before"].tolist() == near([1, 280 / 310])
    assert (plan.objective_before, plan.summary["shortfall_before"]) == (None, near(76))
    assert "cannot serve all the demand at up to 80% full" in words(plan)
    assert "no site is over 80% full" in words(plan)


def test_a_promise_is_priced_and_those_outside_it_are_named():
    options = BY_MONEY | {"existing": at(2), "site_cost": 5000, "within": "1.5km"}
    plan = ask(service="80%", **options)
    promise = plan.summary["service"]
    assert (plan.objective, promise["cost"], promise["cost_proved"]) == (
        near(6200),
        near(1800),
        True,
    )
    assert (promise["reached_before"], promise["reached"]) == (0.4, 0.8)
    assert plan.assignments["outside_weight"].tolist() == [0, 0, 100, 0, 0]
    assert plan.allocation["outside_share"].tolist() == [0, 0, 1, 0, 0]
    assert words(plan).startswith("Today's sites cannot serve 80% of the demand within 1.5 km.")
    assert "Outside it is a demand of 100, in row 2" in words(plan)
    assert "adds 1,800 (41%) to the total cost" in words(plan)
    assert "costs nothing" in words(ask(service="40%", **options))
    with pytest.raises(InputError, match="80%"):
        ask(service="90%", p=1, **options)
    with pytest.raises(InputError, match=r"cannot serve 80%.*60%"):
        ask(geochps.evaluate, proposed=at(10), service="80%", **options)
    sweep = ask(geochps.sweep, p="0-2", service="80%", **options)
    assert (sweep.build_nothing, sweep.summary["least_p"]) == (False, 1)
    assert says(ask(geochps.sweep, p="0-2", target="80%", **options), "80%")


def test_neither_the_promise_nor_an_overfull_today_passes_for_a_share_that_is_reached():
    options = {"capacity_column": "room", "candidates": at(10, room=200), "within": "1.5km"}
    plan = ask(p=1, service="60%", **options)
    assert "kept, with 100%, against 80.0% today with the limits ignored." in words(plan)
    assert "serves at least 60% of the demand" in page_headline(plan._result)[0]


def test_a_promise_that_the_plain_plan_keeps_is_priced_with_no_second_search():
    with mock.patch("geochps.planning.judge.promise.solve", wraps=solve) as again:
        slack = ask(p=1, service="40%", within="1.5km")
        assert (slack.summary["service"]["cost_most"], again.call_count) == (0, 0)
        assert slack.objective == ask(p=1).objective
        # The median serves the far point, and the promise asks for the two that lie together.
        options = {"demand": at(4, 5, 20, pallets=[100, 100, 150]), "existing": at(1), "p": 1}
        bound = ask(service="50%", within="1.5km", **options)
        assert again.call_count == 1
    assert bound.summary["service"]["cost"] == near(bound.objective - ask(**options).objective)
    assert bound.summary["service"]["cost"] > 0


@pytest.mark.parametrize(("width", "times"), [(200, 1), (70, 2)])
def test_the_terminal_lists_each_site_once_where_it_has_room(width, times, capsys, monkeypatch):
    monkeypatch.setattr(terminal, "_FILE_WIDTH", width)
    plots = at(10, name=["Mid"])
    show_plan(
        ask(candidates=plots, sizes=SIZES, **OWN | BY_MONEY | {"site_cost_column": None})._result
    )
    lines = capsys.readouterr().out.splitlines()
    rows = [line for line in lines if line.startswith("1  Mid")]
    assert len(rows) == times
    assert re.search(r"opens +S +100 +200 +50%", rows[-1])
    assert sum(line.startswith("A  West") for line in lines) == 1


def test_a_required_site_opens_beside_the_best_of_the_rest():
    plots = at(5, 10, 19, 19, name=["Ours, north", "Mid", "End", "Twin"])
    options = {"existing": at(2), "candidates": plots}
    plan = ask(p=2, require="ours, north", **options)
    assert (set(plan.sites["name"]), plan.optimal) == ({"Ours, north", "End"}, True)
    assert set(ask(p=2, require="Twin, Mid", **options).sites["name"]) == {"Twin", "Mid"}
    sweep = ask(geochps.sweep, p="1-3", require=["Twin", "Mid"], **options)
    assert [each["p"] for each in sweep.summary["no_plan"]] == [1]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"service": "95%"}, "Add --within"),
        ({"service": 95, "within": "3km"}, "Write 95%"),
        ({"service": "95%", "within": "3km", "objective": "center"}, "not go with --service"),
        ({"sizes": SIZES, "method": "ghs"}, "does not go with --sizes"),
        ({"max_fill": "120%"}, "from 0 to 100%"),
        ({"require": "North"}, "no row of .* They are 'Mid', 'End', 'Twin', 'Far'"),
        ({"require": "West"}, "name it in --keep"),
        ({"require": "Far"}, "too far from any street"),
        ({"require": "Mid, End"}, "Raise it to -p 2"),
        ({"require": "End, Twin", "p": 2}, "only one can open"),
        ({"sizes": pd.DataFrame({"capacity": range(1, 22)})}, "takes at most 20"),
        ({"sizes": SIZES[["size", "cost"]]}, "no column 'capacity'"),
        ({"sizes": SIZES.assign(capacity=[0, 5])}, "capacity is 0 in row 0"),
        ({"sizes": SIZES.assign(cost=[None, 5])}, "'cost' is blank in row 0"),
        ({"sizes": SIZES.assign(cost=["€4", "$5"])}, "mixes"),
        ({"sizes": SIZES.assign(size="S")}, "the same name"),
        ({"sizes": SIZES.rename(columns={"cost": "rent per m2"})}, "not the cost of a whole site"),
        ({"sizes": SIZES[["size", "capacity"]], **BY_MONEY}, "have no cost"),
    ],
)
def test_bad_input_gets_its_cause(options, message):
    plots = at(10, 17, 17, 90, name=["Mid", "End", "Twin", "Far"])
    with pytest.raises(InputError, match=message):
        ask(**{"p": 1, "candidates": plots} | options)


@pytest.mark.parametrize(
    "goal", [{}, {"objective": "center"}, {"objective": "coverage", "within": 260}]
)
def test_my_plot_and_the_best_of_the_rest_anywhere(town, goal):
    plots = areas(shapely.Point(lonlat(0.5, 4)), box(-1, -1, 5, 5), name=["Mine", "Town"])
    plan = geochps.site(**town_inputs(town), p=2, candidates=plots, require="Mine", **goal)
    best = town.optimum(1, existing=[*town.existing, (0.5, 4)], **goal)
    assert (plan.objective, set(plan.sites["name"])) == (near(best), {"Mine", "Town"})


def town_inputs(town):
    demand = table(town.homes, people=town.people)
    return {"network": town.path, "demand": demand, "existing": table(town.existing)}


def test_a_required_polygon_gets_its_middle_intersection(town):
    estate = areas(box(0.5, 1.5, 3.5, 2.5), name=["Estate"])
    plan = geochps.site(**town_inputs(town), p=1, candidates=estate, require="Estate")
    assert positions_of(plan.summary["sites"]) == [(2, 2)]
    assert says(plan, "has 3 intersections")


def test_a_loaded_study_is_asked_again_with_these_terms():
    plots = at(10, 17, 17, name=["Mid", "End", "Twin"])
    study = ask(p=1, candidates=plots, existing=at(2))._result.question.study
    asked = study.asked(sizes=SIZES, require="Twin", **BY_MONEY)
    (site,) = run_site(asked, 1).summary["sites"]
    assert (site["name"], site["size"]) == ("Twin", "S")
