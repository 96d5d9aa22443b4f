"""Plans that were chosen by their trips say little about money. This finds the cheapest one."""

from collections.abc import Sequence
from statistics import fmean
from typing import NamedTuple

import numpy as np

from geochps.planning.judge.assessment import Assessment, assess
from geochps.planning.judge.proof import Proof, proof_of
from geochps.planning.judge.service import Service
from geochps.planning.terms.question import Question
from geochps.solver import Budget, NoPlanError, solve
from geochps.text.units import money_text

_MOST_NAMED = 5
_WORTH_REASSIGNING = 0.001


class Cheapest(NamedTuple):
    plan: Assessment
    proof: Proof
    p: int  # the most new sites that it was allowed


def cheapest_plan(rival: Assessment, p: int, budget: Budget) -> Cheapest | None:
    """Within the same limits. None if no plan serves everyone, as coverage need not."""
    study = rival.question.study.asked(objective="cost", method="hybrid", ghs=None)
    question, start = Question(study, rival.question.column), rival.nodes[rival.is_new]
    try:
        solution = solve(question.problem, p, question.search(), budget, start)
    except NoPlanError:
        return None
    plan = assess(question, Service(solution), budget)
    return Cheapest(plan, proof_of(plan, solution, solution), p)


def money_follows_trips(question: Question) -> bool:
    """Whether, of the plans with as many sites, that with the best objective is the cheapest."""
    goal, amounts, q = question.goal, question.facilities.amounts, len(question.existing)
    is_uniform = (amounts[["site_cost", "opening_cost"]].iloc[q:].nunique() <= 1).all()
    return bool(
        goal.is_sum
        and not goal.needs_reach
        and question.price.measure == question.steering.measure
        and not question.request.change.closures
        and is_uniform
        and amounts["handling_cost"].nunique() <= 1
    )


def cheaper_text(cheapest: Sequence[Cheapest], rivals: Sequence[Assessment], least: float) -> str:
    """Says so if the `cheapest` of the weight columns cost less on average than the best of their
    rivals, at `least`. The first is named."""
    total, (plan, _, p) = fmean(each.plan.objective for each in cheapest), cheapest[0]
    has_same_sites = any(np.array_equal(plan.open_facilities, x.open_facilities) for x in rivals)
    if total >= least * (1 - (_WORTH_REASSIGNING if has_same_sites else 1e-9)):
        return ""
    study = plan.question.study
    streets = study.street_names.at(plan.nodes)
    names = [a or b or c for a, b, c in zip(plan.sites.names, streets, plan.sites.ids, strict=True)]
    deeds = []
    for verb, is_meant in (("opens", plan.is_new), ("closes", ~plan.is_open)):
        if len(sites := np.flatnonzero(is_meant)):
            listed = ", ".join(names[site] for site in sites)
            deeds.append(f"{verb} {listed if len(sites) <= _MOST_NAMED else f'{len(sites)} sites'}")
    return (
        "Money did not choose the sites here. A cheaper plan, at a total cost of "
        f"{money_text(total, plan.question.currency)}, "
        f"{' and '.join(deeds) or 'only reassigns the demand'}: `objective=cost` with `p={p}` finds it."
    )
