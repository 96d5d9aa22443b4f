"""What a sweep says about the number of sites."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

from geochps.report.wording.figure_text import CLOSE_GAP, count_text, gap_percent
from geochps.report.wording.money_and_tours import basis
from geochps.report.wording.plan_figures import (
    column_of,
    is_as_today,
    label,
    objective_column,
    reach_text,
    unit_of,
    value_text,
)
from geochps.report.wording.sizes_and_service import cannot_cope, promise_name
from geochps.solver.objectives import OBJECTIVES
from geochps.spelling import worded
from geochps.text.units import limit_text

if TYPE_CHECKING:
    from geochps.planning.result import Result
    from geochps.planning.sweep.how_many import SweepResult


class SweepRow(NamedTuple):
    plan: Result | None  # None for today's sites, where no plan is just those
    is_today: bool
    figures: dict[str, str]  # by name
    gain: str
    marks: list[str]

    @property
    def only_reassigns(self) -> bool:
        """Gains are counted from such a row, though it is better than today's above it."""
        plan = self.plan
        return bool(
            plan
            and plan.p == 0
            and not plan.plan.changes_sites
            and plan.today is not plan.reassigned
        )


def sweep_headline(sweep: SweepResult) -> str:
    """Where today's sites cannot cope or are the cheapest, or money would choose otherwise."""
    first = sweep.results[0]
    if first.has_before and not sweep.today_is_feasible:
        return f"{cannot_cope(first)}. {_on_least(sweep)}"
    if not sweep.build_nothing:
        return worded(sweep.cheaper)
    now, bound = sweep.cost_of_no_change or 0.0, sweep.money_bound
    cost = _money(sweep.cost_today, sweep) + _average(sweep)
    today = f"{_todays_sites(sweep, ',').capitalize()} cost {cost}."
    change = f"allowed change with up to {count_text(sweep.most_p, 'new site')}"
    if bound is None or bound < now * (1 - CLOSE_GAP):
        return f"Build nothing, unless more search does better: no change was found to pay. {today}"
    if bound < now * (1 - 1e-9):
        return f"Build nothing: no {change} saves over {gap_percent(1 - bound / now)}. {today}"
    return f"Build nothing: no {change} pays. {today}"


def _on_least(sweep: SweepResult) -> str:
    p = sweep.least_p
    tried = p in {0, 1, *(each.p + 1 for each in sweep.no_plan)}
    doubt = "" if tried else " Fewer were not tried."
    first = sweep.results[0]
    deed = "keeps every term" if first.request.service or first.request.change.required else "does"
    return f"The smallest plan here that {deed} is the one with {size_text(p, first)}.{doubt}"


def sweep_verdicts(sweep: SweepResult) -> list[str]:
    """The sentences on cost and on the target, where those were given. They follow the headline."""
    has_least = sweep.no_plan and sweep.today_is_feasible == sweep.results[0].has_before
    first = sweep.results[0]
    deed = f"serves {promise_name(first) if first.request.service else 'all the demand'}"
    deed += " and has the required sites" * bool(first.request.change.required)
    least = f"Not every number of sites {deed}. {_on_least(sweep)}" if has_least else ""
    said = [least, _on_cost(sweep), worded(sweep.cheaper), *_on_target(sweep)]
    return [sentence for sentence in said if sentence and sentence != sweep_headline(sweep)]


def sweep_verdicts_in_order(sweep: SweepResult) -> list[str]:
    """All of the verdicts, led by the one that chose the plan on the map, or else by ""."""
    lead = [sweep_headline(sweep), *_on_target(sweep)[:1], _on_cost(sweep)]
    return list(dict.fromkeys([next(filter(None, lead), ""), *sweep_verdicts(sweep)]))


def said_in_place(result: Result, sweep: SweepResult | None) -> list[str]:
    """The notes and warnings that stand beside their figures, and need not be listed again."""
    return basis(result) + ([worded(sweep.cheaper), sweep.no_pay_warning] if sweep else [])


def size_text(p: int | None, plan: Result) -> str:
    """Where money chooses the number of sites, or sites may move, p is only a limit."""
    is_limit = plan.question.goal.priced or bool(plan.request.change.closures)
    return f"{'up to ' * is_limit}{count_text(p, 'new site')}" if p else "no new site"


def sweep_table(plans: list[Result], sweep: SweepResult) -> list[SweepRow]:
    """The few figures that a table of plans has room for, under today's, which stand once."""
    first = plans[0]
    has_today = first.has_before and not any(map(is_as_today, plans))
    keys = dict.fromkeys(["mean_cost", "share_within", first.aim.figure.key, "money.total"])
    steps = [(plan, plan.plan.objective, sweep.gains[plan]) for plan in plans]
    steps += [(first, first.today.objective, None)] * has_today
    objectives, gains, _ = objective_column(steps)
    figures = {}
    for key in (key for key in keys if first.figures[key].after is not None):
        figure, before, _ = first.figures[key]
        values = [plan.figures[key].after for plan in plans] + [before] * has_today
        texts = [*map(column_of(values, figure.kind, first).text, values)]
        figures[label(figure, first)] = objectives if figure is first.aim.figure else texts
    rows = []
    for k, plan in enumerate([*plans, *[None] * has_today]):
        is_today = plan is None or is_as_today(plan)
        earned = marks(None, sweep) * is_today + (marks(plan.p, sweep) if plan else [])
        own = {name: texts[k] for name, texts in figures.items()}
        row = SweepRow(plan, is_today, own, gains[k], earned)
        rows.append(row._replace(gain="") if is_today or row.only_reassigns else row)
    return sorted(rows, key=lambda row: row.plan is not None)


def marks(p: int | None, sweep: SweepResult) -> list[str]:
    """None stands for today's sites, which take a mark from the plans if they deserve it."""
    first, winners = sweep.results[0], dict[str, tuple[bool, int | None]]()
    if sweep.best_p is not None and sweep.serves_all:
        now, least = sweep.cost_today, sweep.totals[sweep.best_p]
        word = "cheapest here" if sweep.cheaper and not sweep.build_nothing else "cheapest"
        if now is None or now > least * (1 + 1e-12):
            winners[word] = False, sweep.best_p
        else:  # The row of today is not reassigned, and that of no new site is.
            winners[word] = first.today is first.reassigned, 0
    if target := sweep.target:
        winners["target"] = target.is_reached_today, target.p
    return [
        word
        for word, (is_todays, winner) in winners.items()
        if (p is None if is_todays else p is not None and p == winner)
    ]


def _on_cost(sweep: SweepResult) -> str:
    best_p, now = sweep.best_p, sweep.cost_today
    is_today = best_p == 0 and (sweep.build_nothing or is_as_today(sweep.results[0]))
    if best_p is None or is_today:
        return ""
    sites, total = size_text(best_p, sweep.results[0]), sweep.totals[best_p]
    if now is not None and now <= total * (1 + 1e-12):
        is_more = total > now * (1 + 1e-9)
        outcome = f"{_money(total - now, sweep)} more than" if is_more else "the same as"
        return f"The cheapest plan here, with {sites}, costs {outcome} {_todays_sites(sweep)}."
    lowest = f"Of these plans, the total cost is lowest with {sites}: {_money(total, sweep)}"
    against = "" if now is None else f", against {_money(now, sweep)} with {_todays_sites(sweep)}"
    return f"{lowest}{against}{_average(sweep)}."


def _on_target(sweep: SweepResult) -> list[str]:
    if not (verdict := sweep.target):
        return []
    plan, (measure, value), p = sweep.results[0], verdict.target, verdict.p
    target = f"the target, a mean trip of {limit_text(value, unit_of(plan))}"
    if measure != "mean_cost":
        target = f"the target, {100 * value:g}% of demand within {reach_text(plan)}"
    if verdict.is_reached_today:
        said = f"Today's sites already reach {target}."
    elif p is None:
        said = f"No plan here reaches {target}."
    elif verdict.is_proved:
        said = f"It takes {size_text(p, plan)} to reach {target}."
    else:
        has_no_smaller = p in {0, *(each.p + 1 for each in sweep.no_plan)}
        doubt = "" if verdict.fewest or has_no_smaller else " Fewer may be enough."
        said = f"These plans first reach {target}, with {size_text(p, plan)}.{doubt}"
    if not (fewest := verdict.fewest):
        return [said]
    aim, least = OBJECTIVES[fewest.objective].meaning, ", and no fewer can" * fewest.proved
    return [said, f"Chosen for {aim}, {count_text(fewest.p, 'new site')} would reach it{least}."]


def _todays_sites(sweep: SweepResult, comma: str = "") -> str:
    first = sweep.results[0]
    return "today's sites" + f", reassigned{comma}" * (first.today is not first.reassigned)


def _money(amount: float | None, sweep: SweepResult) -> str:
    return value_text(amount, "money", sweep.results[0])


def _average(sweep: SweepResult) -> str:
    return ", on average over the weight columns" if len(sweep.columns) > 1 else ""
