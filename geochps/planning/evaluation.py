"""The user's own sites, and the best plan of as many to set beside them."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from geochps.arrays import Ints
from geochps.errors import InputError
from geochps.inputs.table import listing
from geochps.planning.judge.service import serve, shortfall_text
from geochps.planning.terms.question import Question
from geochps.planning.terms.sizing import held_at
from geochps.solver import Budget, NoPlanError, Problem, Solution, solve
from geochps.text.units import floor_percent


def proposal(question: Question, budget: Budget) -> Solution:
    """If sites are to close, those that suit the proposal best are chosen."""
    study, q = question.study, len(question.existing)
    if len(missing := np.flatnonzero(question.required[q + len(study.proposed) :])):
        sites = study.candidates.take(len(study.proposed) + missing)
        called = [name or id_ for name, id_ in zip(sites.names, sites.ids, strict=True)]
        raise InputError(
            f"`require` names {listing(called)}, and no proposed site is there. "
            "Add it to the proposal, or leave `require` out."
        )
    standing = _standing(question, q + np.arange(len(study.proposed)), budget)
    service = serve(question, standing, budget, question.facilities.size[standing])
    if service.shortfall and service.ignores_limits:
        text = shortfall_text(question, "The proposed and existing sites", service.shortfall)
        if service.shortfall.term == "service":
            share = floor_percent(service.solution.within_share or 0.0)
            text += f" At their least cost, {share} is within reach."
        raise InputError(f"{text} Propose more sites, or ease the limit.")
    return service.solution


def _standing(question: Question, proposed: Ints, budget: Budget) -> Ints:
    """The proposed sites, and the existing ones that do not close."""
    from geochps.solver import best_closures  # which loads the search under terms

    problem = held_at(question.problem, proposed, question.facilities.size[proposed])
    terms, hosts, q = problem.terms, question.host[proposed], len(question.existing)
    assert terms.keep is not None
    terms = replace(terms, keep=terms.keep | np.isin(question.existing, hosts), require=None)
    assert terms.keep is not None
    is_sized = terms.sized is not None and terms.sized[proposed].any()
    if 0 < terms.close <= (~terms.keep).sum() + q * question.goal.priced and (
        is_sized or terms.service or (hosts >= 0).any()
    ):
        own = np.append(question.existing, proposed)
        built = replace(terms.of(own, terms.keep), require=own >= q)
        fixed = Problem(
            problem.costs, problem.weights, problem.existing, problem.facilities[proposed], built
        )
        with suppress(NoPlanError):
            return own[solve(fixed, len(proposed), question.search(), budget).facilities]
    plain: dict[str, Any] = dict.fromkeys(
        ["sizes", "sized", "plot", "service", "within", "within_costs"]
    )
    return best_closures(
        replace(problem, terms=replace(terms, **plain)), question.search(), proposed, budget
    )


def best_to_compare(question: Question, own: Solution, budget: Budget) -> Solution:
    """The search's plan, unless it did not come up to the proposal."""
    count = len(question.study.proposed)
    try:
        best = solve(question.problem, count, question.search(), budget, own.sites)
    except NoPlanError:
        warning = "No other plan was found, so there is no bound."
        return replace(own, bound=None, optimal=False, stopped="stalled", warnings=(warning,))
    if question.goal.sense * (best.objective - own.objective) <= 0:
        return best
    proof = {name: getattr(best, name) for name in ("bound", "optimal", "stopped", "warnings")}
    return replace(own, **proof)
