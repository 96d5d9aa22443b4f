"""The user's own sites, and the best plan of as many to set beside them."""

from dataclasses import replace

import numpy as np

from geochps.errors import InputError
from geochps.planning.judge.service import serve, shortfall_text
from geochps.planning.terms.question import Question
from geochps.solver import Budget, NoPlanError, Solution, solve


def proposal(question: Question, budget: Budget) -> Solution:
    """If sites are to close, those that suit the proposal best are chosen."""
    from geochps.solver import best_closures  # which loads the search under terms

    problem, study = question.problem, question.study
    proposed = len(study.existing) + np.arange(len(study.proposed))
    service = serve(question, best_closures(problem, question.search(), proposed, budget), budget)
    if service.shortfall and service.ignores_limits:
        text = shortfall_text(question, "The proposed and existing sites", service.shortfall)
        raise InputError(f"{text} Propose more sites, or ease the limit.")
    return service.solution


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
