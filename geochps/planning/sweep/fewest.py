"""How many sites reach a target, and whether it is proved that fewer cannot.

Plans that make the mean trip least say little of how few sites can cover a share of the demand.
So where the sweep's objective is not the target's own, that objective is solved as well, by
bisection on p. Only its bound can prove a number to be the fewest.
"""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from geochps.planning.result import Result
from geochps.planning.sweep.executors import Pool
from geochps.planning.sweep.how_many import SweepResult
from geochps.planning.sweep.scenarios import Scenario, solve_scenarios
from geochps.planning.sweep.target import Fewest, Target, TargetVerdict
from geochps.planning.terms.question import Question
from geochps.solver import Budget, Solution


class _Outlook(NamedTuple):
    """What is known of a number of sites."""

    reaches: bool = False  # under every weight column
    ruled_out: bool = False  # a bound shows that no plan of that size can


class Prover:
    def __init__(
        self, target: Target, questions: Mapping[str, Question], pool: Pool, budget: Budget
    ) -> None:
        question = next(iter(questions.values()))
        request = self.request = question.request
        asked = request.search(request.searching.seeds[0])
        self.target, self.search = target, target.search(asked, request.trips.reach)
        metric = question.of_reach if self.search.goal.needs_reach else question.shown
        is_same_cost = question.steering == metric and not question.is_toured
        # With supply the objective is more than the trips, so its bound is none on their mean.
        self._plans_aim_at_it = (
            is_same_cost and self.search.goal == asked.goal and not request.has_any("supply")
        )
        # Under terms another objective is another problem: coverage need not serve everyone.
        is_plain = is_same_cost and not request.has_terms
        self.solves_again = is_plain and not self._plans_aim_at_it
        self._today_is_best = is_plain and not request.has_any("served_by_column")
        self._questions, self._pool, self._budget = questions, pool, budget

    def fewer_than(self, p: int, results: list[Result]) -> tuple[int | None, bool]:
        """A smaller number that reaches the target, if one is found, and whether it is proved that
        one fewer than that, or else than p, cannot. The existing sites alone must miss it."""
        request = self.request
        if p == 0 or (p == 1 and (request.sources.existing is None or self._today_is_best)):
            return None, True
        if not self.solves_again:
            figures = [
                (result.plan.objective, result.proof.bound, result.question.weights.sum())
                for result in results
                if result.p == p - 1 and self._plans_aim_at_it
            ]
            return None, self._outlook(figures).ruled_out
        missing, reaching, ruled_out, size = (
            0,
            p,
            self._today_is_best or not request.has_any("existing"),
            p - 1,
        )
        while reaching - missing > 1:
            outlook = self._solved(size)
            if outlook.reaches:
                reaching = size
            else:
                missing, ruled_out = size, outlook.ruled_out
            size = (missing + reaching) // 2
        return (reaching if reaching < p else None), ruled_out

    def _solved(self, p: int) -> _Outlook:
        if self._budget.spent():
            return _Outlook()
        scenarios = [Scenario(column, self.search) for column in self._questions]
        answers = solve_scenarios(self._pool, scenarios, [p], self._budget.share(0.5))
        return self._outlook(
            (solution.objective, solution.bound, self._questions[column].weights.sum())
            for (column, _), by_p in answers.items()
            if isinstance(solution := by_p.get(p), Solution)
        )

    def _outlook(self, figures: Iterable[tuple[float, float | None, float]]) -> _Outlook:
        """From the objective, bound and total weight of each column's plan."""
        reached, ruled_out, is_met = 0, False, self.target.is_met
        for objective, bound, weight in figures:
            reached += is_met(objective / weight)
            ruled_out |= bound is not None and not is_met(bound / weight)
        return _Outlook(reached == len(self._questions), ruled_out)


def target_verdict(sweep: SweepResult, prover: Prover) -> TargetVerdict:
    target, request, results = prover.target, prover.request, sweep.results
    unit = request.showing.shown(request.trips.unit)

    def miss(result: Result) -> float:
        return target.miss(result.figures[target.measure].after)

    hardest = {p: max(each, key=miss) for p, each in sweep.best_seeds(miss).items()}
    target_p = next((p for p, plan in hardest.items() if miss(plan) <= 0), None)
    wanted, warnings = target.text(target.value, unit), []
    if target_p is None:
        near = ""
        closest = min(hardest.values(), key=miss, default=None)
        if closest and (reached := closest.figures[target.measure].after) is not None:
            near = f" The closest is p = {closest.p}, with {target.text(reached, unit)}."
        warnings.append(
            f"No p in the range reaches the target, {wanted}.{near} Widen `p`, or ease `target`."
        )
    is_reached_today = sweep.today_is_feasible and all(
        target.is_met(x.figures[target.measure].before) and x.today.keeps_limits for x in results
    )
    if is_reached_today:
        fewer, proved = None, target_p == 0
        warnings.append(f"The existing sites already reach the target, {wanted}.")
    else:
        beyond = max(result.p or 0 for result in results) + 1
        fewer, proved = prover.fewer_than(beyond if target_p is None else target_p, results)
    fewest = None
    if fewer is not None:
        objective = prover.search.objective
        fewest = Fewest(fewer, objective, proved)
        these = "" if target_p is None else f"These plans reach the target at p = {target_p}. "
        warnings.append(
            f"{these}With `objective={objective}`, p = {fewer} is enough for {wanted}"
            + (", and it is proved that no fewer sites are." if proved else ".")
        )
    elif target_p and not proved and not request.has_terms and target_p - 1 not in {0, *hardest}:
        warnings.append(
            f"p = {target_p} reaches the target, but p = {target_p - 1} was not tried, "
            "so fewer sites may be enough."
        )
    is_proved = target_p is not None and fewer is None and proved
    return TargetVerdict(target, target_p, is_proved, fewest, is_reached_today, warnings)
