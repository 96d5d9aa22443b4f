"""What each site is worth, where else it could stand, and which comes first."""

import pytest

from geochps.solver import Budget, Search, sensitivity, site_worth, solve
from tests.solver.cases import plane

GOALS = [{"objective": "median"}, {"objective": "center"}, {"objective": "coverage", "within": 200}]


@pytest.fixture(params=[0, 2], ids=["q=0", "q=2"])
def case(request):
    return plane(200, 150, p=4, q=request.param)


def worth_of_best(case, goal):
    """Here a facility's number is its column's."""
    problem, search = case.problem(), Search(**goal)
    solution = solve(problem, case.p, search, Budget())
    return solution, site_worth(problem, search, solution, Budget())


@pytest.mark.parametrize("goal", GOALS)
def test_alternatives_are_the_places_that_lose_under_the_share(case, goal, monkeypatch):
    monkeypatch.setattr(sensitivity, "_LEEWAY", 0.04)
    solution, worth = worth_of_best(case, goal)
    for site, _, loss, alternatives in zip(*worth, strict=True):
        others = set(solution.sites) - {site}
        assert loss == pytest.approx(abs(case.value(others, **goal) - solution.objective))
        assert set(alternatives) == {
            place
            for place in set(case.candidates) - set(solution.sites)
            if abs(case.value(others | {place}, **goal) / solution.objective - 1) < 0.04
        }
    assert any(map(len, worth.alternatives))


@pytest.mark.parametrize("goal", GOALS)
def test_each_step_opens_the_site_that_helps_most(case, goal):
    (solution, worth), opened = worth_of_best(case, goal), []
    best = max if "within" in goal else min
    for site, objective in zip(worth.facilities, worth.objectives, strict=True):
        left = set(solution.sites) - set(opened)
        values = {other: case.value([*opened, other], **goal) for other in left}
        assert objective == pytest.approx(values[site])
        assert values[site] == best(values.values())
        opened.append(site)
    assert sorted(opened) == solution.sites
