"""The user's own sites, and the best plan of as many to set beside them."""

from dataclasses import replace

import numpy as np

from geochps.arrays import Ints
from geochps.errors import InputError
from geochps.inputs.table import listing
from geochps.planning.judge.service import CHOICES, serve, shortfall_text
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
    proposed = q + np.arange(len(study.proposed))
    problem = held_at(question.problem, proposed, question.facilities.size[proposed])
    standing, refusal = _standing(question, problem, proposed, budget)
    service = serve(question, standing, budget, question.facilities.size[standing])
    if service.shortfall and service.ignores_limits:
        text = shortfall_text(question, "The proposed and existing sites", service.shortfall)
        if service.shortfall.term == "service" and refusal and refusal.best_share is not None:
            best = "is proved" if refusal.best_share_proved else "is not proved"
            text += f" Their best share is {floor_percent(refusal.best_share)}, which {best}."
        raise InputError(f"{text} Propose more sites, or ease the limit.")
    return service.solution


def _standing(
    question: Question, problem: Problem, proposed: Ints, budget: Budget
) -> tuple[Ints, NoPlanError | None]:
    """The proposed sites and the existing ones that do not close, and why no such plan is known."""
    from geochps.solver import best_closures  # which loads the search under terms

    terms, hosts, refusal = problem.terms, question.host[proposed], None
    keep = ~problem.may_close | np.isin(question.existing, hosts)
    has_choice = terms.close and (problem.is_sized[proposed].any() or (hosts >= 0).any())
    if (has_choice or terms.service) and (question.goal.priced or terms.close <= (~keep).sum()):
        own = np.append(question.existing, proposed)
        decided = replace(terms.of(own, keep), require=own >= len(keep))
        places = problem.existing, problem.facilities[proposed]
        built = Problem(problem.costs, problem.weights, *places, decided)
        try:
            return own[solve(built, len(proposed), question.search(), budget).facilities], None
        except NoPlanError as error:
            refusal = error
    problem = problem.asking(keep=keep, **dict.fromkeys([*CHOICES, "require"]))
    return best_closures(problem, question.search(), proposed, budget), refusal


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
