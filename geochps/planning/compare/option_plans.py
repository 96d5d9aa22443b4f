"""Find each option's plan."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import product
from typing import cast

import numpy as np

from geochps.errors import InputError
from geochps.planning import evaluation
from geochps.planning.compare.agenda import Alternative
from geochps.planning.compare.changeable import CHOOSING
from geochps.planning.jobs import check_enough_candidates, what_fits
from geochps.planning.refusals import explained
from geochps.planning.result import Result
from geochps.planning.study.study import Study
from geochps.planning.study_run import StudyRun
from geochps.planning.sweep.executors import Chain, Pool
from geochps.planning.sweep.scenarios import Answers, Scenario, run_chains
from geochps.solver import Budget, NoPlanError, Solution

_ADOPTED = "There is no bound: this plan was found for another option."
_INTERRUPTED = "The comparison was interrupted before this option had a plan."


class OptionRun:
    """One option on its way to a plan, or to the reason why it has none."""

    def __init__(self, option: Alternative, study: Study, budget: Budget) -> None:
        self.option, self.run = option, StudyRun(study, builds=option.builds)
        self.run.budget, self.question = budget, self.run.first
        self.problem = self.question.problem  # now, so that a name that fits nothing is refused
        self.p = option.p
        if option.p is None and not self.question.goal.priced:  # just the required sites
            self.p = int(self.question.required.sum())
        self.solution: Solution | None = None
        self.is_whole = False  # whether a search found it, so that it keeps all of the terms
        self.reason = ""
        self._best: Solution | None = None  # that a proposal is set beside

    @property
    def is_searched(self) -> bool:
        return self.option.reassigns and self.option.proposed is None

    @property
    def terms(self) -> str:
        """The same for options in which the same sites cost the same."""
        keywords = self.question.request.keywords
        return repr([self.option.proposed, *(x for k, x in keywords.items() if k not in CHOOSING)])

    def refuse(self, error: InputError) -> None:
        is_raw = isinstance(error, NoPlanError)
        self.reason = str(explained(cast(NoPlanError, error), self.question) if is_raw else error)

    def take(self, answer: Solution | NoPlanError | None, budget: Budget) -> None:
        if isinstance(answer, Solution):
            self.solution, self.is_whole = answer, True
        elif answer is None:
            self.reason = _INTERRUPTED
        else:
            self.solution = what_fits(self.question, self.p, budget)
            if not self.solution:
                self.refuse(answer)

    def evaluate(self, budget: Budget) -> None:
        try:
            self.solution = evaluation.proposal(self.question, budget.share(0.25))
        except InputError as error:
            self.refuse(error)
        else:
            self._best = evaluation.best_to_compare(self.question, self.solution, budget)

    def allows(self, giver: "OptionRun", other: Solution) -> bool:
        """Whether its search could have ended with another option's plan."""
        places = self.question.facilities.place, giver.question.facilities.place
        nodes = self.problem.facilities, giver.problem.facilities
        if not (giver.terms == self.terms and np.array_equal(*places) and np.array_equal(*nodes)):
            return False
        own, problem, p = self.solution, self.problem, self.p
        if own and (own.facilities, own.facility_sizes) == (other.facilities, other.facility_sizes):
            return True
        is_open = np.zeros(len(problem.facilities), np.bool_)
        is_open[other.facilities] = True
        closed = ~is_open[: len(problem.existing)]
        return bool(
            self.question.goal.priced  # otherwise the number of sites is no mere limit
            and (p is None or len(other.sites) <= p)
            and closed.sum() <= problem.terms.close
            and problem.may_close[closed].all()
            and is_open[self.question.required].all()
        )

    def adopt(self, other: Solution) -> None:
        """If it is better. Its own search's bound still holds."""
        own, sense = self.solution if self.is_whole else None, self.question.goal.sense
        if own and (own.optimal or sense * other.objective >= sense * own.objective):
            return
        if own and own.bound is not None and sense * own.bound < sense * other.objective:
            proof = {name: getattr(own, name) for name in ("bound", "stopped", "warnings")}
        else:
            proof = {"bound": None, "stopped": "stalled", "warnings": (_ADOPTED,)}
        self.solution, self.is_whole = replace(other, optimal=False, **proof), True

    def result(self, time_share: float) -> Result | None:
        run, question, p, seed = self.run, self.question, self.p, self.question.search().seed
        if not self.option.reassigns:
            return run.as_it_stands(question)
        if self.solution is None:
            return None
        try:
            if self._best is None:
                return run.result(question, self.solution, p, seed, time_share)
            p = len(question.study.proposed)
            rival = run.result(question, self._best, p, seed, time_share / 2, is_shown=False)
            return run.result(question, self.solution, p, seed, time_share, (rival, self._best))
        except NoPlanError as error:
            self.reason = str(error)
            return None


def solve_options(runs: Sequence[OptionRun], pool: Pool, budget: Budget) -> None:
    proposals = [each for each in runs if each.option.proposed is not None]
    searched: dict[Scenario, OptionRun] = {}
    for each in (x for x in runs if x.is_searched):
        try:
            check_enough_candidates(each.question.study, each.p)
            searched[Scenario(each.option.name, each.question.search())] = each
        except InputError as error:
            each.refuse(error)
    # The small ones go first, and leave the time that they do not need to the others.
    order = sorted(searched, key=lambda x: math.inf if (p := searched[x].p) is None else p)
    chains = [Chain(*x, (cast(int, searched[x].p),), goes_on=True) for x in order]
    answers: Answers = {scenario: {} for scenario in searched}
    pool.load({scenario.column: each.problem for scenario, each in searched.items()})
    run_chains(
        pool, chains, budget.share(len(chains) / max(len(chains) + len(proposals), 1)), answers
    )
    for scenario, each in searched.items():
        each.take(next(iter(answers[scenario].values()), None), budget)
    for done, each in enumerate(proposals):
        each.evaluate(budget.share(1 / (len(proposals) - done)))
    _share_plans(list(searched.values()))


def _share_plans(runs: Sequence[OptionRun]) -> None:
    """So that no option with more freedom ends behind one with less, by the luck of a search."""
    found = [(x, x.solution) for x in runs if x.solution and x.is_whole]
    for each, (giver, other) in product(runs, found):
        if each.solution and each.allows(giver, other):
            each.adopt(other)
