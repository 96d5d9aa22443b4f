"""What the plans of a sweep say together: the cheapest p, today's cost, recurring sites."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from statistics import fmean
from typing import Any, NamedTuple

from geochps.planning.cheapest import Cheapest, cheaper_text, money_follows_trips
from geochps.planning.judge.assessment import Assessment
from geochps.planning.land_cost import land_notes
from geochps.planning.outcome.summary import cheapest_summary
from geochps.planning.recorded_options import ranges_text
from geochps.planning.result import Result
from geochps.planning.sweep.target import TargetVerdict
from geochps.spelling import worded
from geochps.storage.format_version import FORMAT_VERSION
from geochps.storage.plain_data import plain
from geochps.text.units import money_text

_ROUNDING = 1 + 1e-12


class NoPlan(NamedTuple):
    p: int
    weight: str | None
    seed: int
    reason: str


@dataclass(frozen=True, eq=False)
class SweepResult:
    """A plan for each weight column, seed and p, in that order."""

    results: list[Result]
    no_plan: list[NoPlan]
    asked: int  # how many plans
    settings: dict[str, Any]
    target: TargetVerdict | None = None
    cheapest: Sequence[Cheapest] = ()  # by weight column, where money might choose otherwise
    seconds: dict[str, float] = field(default_factory=dict)

    @property
    def columns(self) -> tuple[str, ...]:
        return self.results[0].question.study.columns

    def best_seeds(self, key: Callable[[Result], float]) -> dict[int, list[Result]]:
        """By rising p, each weight column's plan of least key, where every column has a plan."""
        by_size: dict[int, dict[str, list[Result]]] = defaultdict(lambda: defaultdict(list))
        for result in self.results:
            by_size[result.p or 0][result.question.column].append(result)
        return {
            p: [min(seeds, key=key) for seeds in by_size[p].values()]
            for p in sorted(by_size)
            if len(by_size[p]) == len(self.columns)
        }

    @cached_property
    def gains(self) -> dict[Result, float | None]:
        """Each plan's, over the one before it in its scenario, or over today's sites."""
        previous, gains = dict[tuple[str, int], float](), {}
        for result in self.results:
            scenario, objective = (result.question.column, result.seed), result.plan.objective
            gains[result] = result.gain(
                previous.get(scenario, result.objective_reassigned), objective
            )
            previous[scenario] = objective
        return gains

    def today(self, key: str) -> float | None:
        """A figure of the existing sites alone, on average over the weight columns."""
        by_column = {result.question.column: result for result in self.results}.values()
        values = [
            x.objective_before if key == "objective" else x.figures[key].before for x in by_column
        ]
        return None if None in values else fmean(value or 0.0 for value in values)

    @cached_property
    def today_is_feasible(self) -> bool:
        return all(result.objective_reassigned is not None for result in self.results)

    @cached_property
    def totals(self) -> dict[int, float]:
        """By p, the total cost of each column's best seed, on average. Empty without prices."""
        if not self.results[0].plan.money:
            return {}
        return {
            p: fmean(map(total_cost, plans)) for p, plans in self.best_seeds(total_cost).items()
        }

    @cached_property
    def best_p(self) -> int | None:
        least = min(self.totals.values(), default=0.0)
        return next((p for p, total in self.totals.items() if total <= least * _ROUNDING), None)

    @cached_property
    def most_p(self) -> int:
        return max(result.p or 0 for result in self.results)

    @property
    def least_p(self) -> int | None:
        """The least that has a plan under every weight column."""
        return min(self.best_seeds(total_cost), default=None)

    @cached_property
    def serves_all(self) -> bool:
        """Coverage need not, and then its totals do not compare."""
        plans = (plan for x in self.results for plan in (x.plan, x.reassigned) if len(plan.sites))
        return not any(plan.unassigned.any() for plan in plans)

    @property
    def no_pay_warning(self) -> str:
        now = money_text(self.cost_today or 0.0, self.results[0].question.currency)
        return f"No plan pays for itself: with today's sites the total cost is {now}."

    @cached_property
    def cost_today(self) -> float | None:
        """With the demand shared out as in the plans. None if today's sites cannot cope."""
        has_cost = self.today_is_feasible and self.serves_all and self.results[0].plan.money
        return self._least([result.reassigned for result in self.results]) if has_cost else None

    @cached_property
    def cost_of_no_change(self) -> float | None:
        """The same, or less if money would share the demand out in another way."""
        known = [*(x.reassigned for x in self.results), *(x.plan for x in self.cheapest)]
        return self.cost_today and self._least([plan for plan in known if not plan.changes_sites])

    def _least(self, plans: list[Assessment]) -> float:
        """The least total cost in each weight column, on average."""
        totals: dict[str, float] = {}
        for plan in plans:
            column, total = plan.question.column, plan.money.total if plan.money else 0.0
            totals[column] = min(total, totals.get(column, total))
        return fmean(totals.values())

    @cached_property
    def _cheapest_total(self) -> float:
        return self._least([x.plan for x in self.cheapest]) if self.cheapest else math.inf

    @cached_property
    def build_nothing(self) -> bool | None:
        if not self.totals:
            return None
        now, least = self.cost_of_no_change, min([self._cheapest_total, *self.totals.values()])
        return now is not None and now <= least * _ROUNDING

    @cached_property
    def cheaper(self) -> str:
        """Says so, if money would choose a cheaper plan than any of these, and than today's."""
        rivals, least = [x.plan for x in self.results], min(self.totals.values(), default=math.inf)
        if self.cost_today is not None:
            rivals, least = [*rivals, self.results[0].reassigned], min(least, self.cost_today)
        return cheaper_text(self.cheapest, rivals, least) if self.cheapest else ""

    @property
    def money_bound(self) -> float | None:
        """No allowed plan with up to `most_p` new sites costs less. None if that is not known."""
        question = self.results[0].question
        if self.most_p not in self.totals:
            return None
        if self.cheapest:
            bounds = [each.proof.bound for each in self.cheapest]
        elif question.goal.priced:
            bounds = [x.proof.bound for x in self.results if x.p == self.most_p]
        elif self.has_every_size and money_follows_trips(question):
            slack = (x.plan.objective - (x.proof.bound or 0.0) for x in self.results)
            return min(self.totals.values()) - question.price.rate * max(slack)
        else:
            return None
        return None if None in bounds else fmean(bound or 0.0 for bound in bounds)

    @property
    def has_every_size(self) -> bool:
        return {*self.totals, *(each.p for each in self.no_plan), 0} == set(range(self.most_p + 1))

    @cached_property
    def shown(self) -> int:
        """The plan that stands for them all: the target's, else the cheapest, else the largest.

        It comes from the first weight column, and from the seed that did best there.
        """
        sizes = (self.target and self.target.p, self.best_p, self.most_p)
        p = next(size for size in sizes if size is not None)
        sized = [result for result in self.results if result.p == p]
        rivals = [result for result in sized if result.question is sized[0].question]
        sense = sized[0].question.goal.sense
        return self.results.index(min(rivals, key=lambda result: sense * result.plan.objective))

    @cached_property
    def recurring_sites(self) -> list[dict[str, Any]]:
        """Places that more than one plan chooses, the most frequent first."""
        keys, plans = ("id", "street", "lon", "lat"), len(self.results)
        sites = (site for result in self.results for site in result.site_tables[0].records)
        counts = Counter(tuple(site[key] for key in keys) for site in sites)
        return [
            {**dict(zip(keys, place, strict=True)), "count": count, "share": count / plans}
            for place, count in counts.most_common()
            if count > 1
        ]

    @cached_property
    def notes(self) -> tuple[str, ...]:
        shared = [x for x in self.results[0].notes if all(x in y.notes for y in self.results)]
        of_land = land_notes([x.land for x in self.results])
        return tuple(dict.fromkeys([*shared, *of_land, *map(worded, self._on_service())]))

    def _on_service(self) -> Iterator[str]:
        """A target only marks a plan. A service level shapes one."""
        request, target = self.results[0].request, self.target
        may_promise = "service" in self.results[0].question.goal.terms and not request.service
        is_share = target and target.target.measure == "share_within"
        if target and is_share and may_promise and not target.is_reached_today:
            best = "cheapest plan" if request.is_priced else "best plan of each size"
            yield (
                f"`target` only marks a plan that happens to reach it. "
                f"`service={100 * target.target.value:g}%` finds the {best} that keeps it."
            )

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        said = [warning for result in self.results for warning in result.warnings]
        said += [*self._no_plan_warnings(), *self._price_warnings()]
        said += self.target.warnings if self.target else ()
        if len(self.results) + len(self.no_plan) < self.asked:
            said.append(f"Interrupted with {len(self.results)} of the {self.asked} plans made.")
        return tuple(dict.fromkeys(map(worded, said)))

    @cached_property
    def summary(self) -> dict[str, Any]:
        """Ready for JSON."""
        target = self.target
        today = {
            "total_cost": self.today("money.total"),
            **{key: self.today(key) for key in ("mean_cost", "share_within", "objective")},
            "feasible": self.today_is_feasible,
            "reaches_target": target and target.is_reached_today,
        }
        return plain(
            {
                "format_version": FORMAT_VERSION,
                "plans": [
                    x.summary | {"gain": gain, "total_cost": x.figures["money.total"].after}
                    for x, gain in self.gains.items()
                ],
                "no_plan": [each._asdict() for each in self.no_plan],
                "today": today if self.results[0].has_before else None,
                "best_p": self.best_p,
                "build_nothing": self.build_nothing,
                "cheapest": cheapest_summary(self.cheapest),
                "least_p": self.least_p,
                "target": target and target.target._asdict(),
                "target_p": target and target.p,
                "target_proved": target and target.is_proved,
                "fewest": target and target.fewest and target.fewest._asdict(),
                **{key: getattr(self, key) for key in ("recurring_sites", "notes", "warnings")},
                "seconds": self.seconds,
                "settings": self.settings,
            }
        )

    def _price_warnings(self) -> Iterator[str]:
        totals, best_p = self.totals, self.best_p
        if best_p is None:
            return
        if self.cheaper:
            yield self.cheaper
        if self.build_nothing:
            yield self.no_pay_warning
        elif not self.cheaper and len(totals) > 1 and best_p == max(totals):
            text = f"The cheapest plan is the largest one tried (p = {best_p}), so more sites"
            yield f"{text} may cost less still. Widen `p`."
        if not self.serves_all:
            yield (
                "The total costs leave out the demand that has no site, so a plan that serves "
                "more pays for more trips. `objective=cost` says whether a site pays."
            )

    def _no_plan_warnings(self) -> Iterator[str]:
        for column in dict.fromkeys(each.weight for each in self.no_plan):
            failed = sorted((x for x in self.no_plan if x.weight == column), key=lambda x: x.p)
            sizes, last = ranges_text(sorted({each.p for each in failed})), failed[-1]
            weight = f" (weight {column})" if len(self.columns) > 1 else ""
            yield f"The sweep has no plan for p = {sizes}{weight}. With p = {last.p}: {last.reason}"


def total_cost(result: Result) -> float:
    return result.plan.money.total if result.plan.money else 0.0
