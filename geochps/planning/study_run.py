"""What site, evaluate and sweep have in common: a study, its clock, and today's network."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import TYPE_CHECKING

from geochps import progress
from geochps.planning.cheapest import Cheapest, cheapest_plan, with_cheapest_offers
from geochps.planning.judge.assessment import Assessment, as_served, assess
from geochps.planning.judge.promise import priced_promise
from geochps.planning.judge.proof import Proof, proof_of
from geochps.planning.judge.service import Service
from geochps.planning.land_cost import land_cost, land_notes
from geochps.planning.refusals import check_shift, explained
from geochps.planning.remarks import remarks_on
from geochps.planning.request import Request, Source
from geochps.planning.result import Result
from geochps.planning.stopwatch import Stopwatch
from geochps.planning.study.loading import load_inputs
from geochps.planning.study.study import Study, attached
from geochps.planning.terms.own_books import serving_sites
from geochps.planning.terms.question import Question
from geochps.solver import Budget, NoPlanError, Solution
from geochps.spelling import worded

if TYPE_CHECKING:
    from geochps.planning.tours.days import DayRouter

# The shares of a time limit for the work before and after the search, where there is any.
_TIME_FOR_TODAY = 0.1
_TIME_KEPT_BACK = 0.1
_TIME_FOR_PROMISE = 0.2  # to find what a service level costs
_TIME_TO_COMPARE = 0.5  # with the best plan on any land, or with the cheapest


class StudyRun:
    """Loads the study, unless it is given one. `builds` says whether a new site is asked for."""

    def __init__(self, asked: Request | Study, *, builds: bool, proposed: Source = None) -> None:
        self.stopwatch = Stopwatch()
        if isinstance(asked, Study):
            self.study, self.budget = asked, Budget(asked.request.searching.time_limit)
        else:
            inputs = load_inputs(asked, self.stopwatch, proposed, builds=builds)
            self.budget = Budget(asked.searching.time_limit)
            with self.stopwatch.stage("attach", "Attaching demand and sites to the streets"):
                self.study = attached(asked, inputs)
        self.questions = {column: Question(self.study, column) for column in self.study.columns}
        self.first = self.questions[self.study.columns[0]]
        self._today: dict[str, tuple[Assessment, Assessment]] = {}  # as it stands, and reassigned
        self._routers: dict[str, DayRouter] = {}
        self._warnings = {column: list(x.warnings) for column, x in self.questions.items()}

    @contextmanager
    def solving(
        self, message: str, *, keeps_time: bool = False, compares: bool = False
    ) -> Iterator[Budget]:
        """Gives the search's part of the time. Ctrl-C spends it, and errors name rows."""
        with self.stopwatch.stage("solve", message), self.budget.catching_interrupt():
            try:
                self.assess_today(self.budget)
                kept = _TIME_KEPT_BACK * (keeps_time or self.study.request.has_terms)
                kept = _TIME_FOR_PROMISE if self.study.request.service else kept
                kept = _TIME_TO_COMPARE if compares or self.study.off_land is not None else kept
                yield self.budget.share(1 - kept) if kept else self.budget
            except NoPlanError as error:
                raise explained(error, self.first) from None

    def assess_today(self, budget: Budget) -> None:
        for column, question in self.questions.items():
            share = budget.share(_TIME_FOR_TODAY / len(self.questions))
            self._today[column] = self._assess_today(question, share)

    def as_it_stands(self, question: Question) -> Result:
        """Today's sites, each with the demand that the books give it. Nothing is chosen."""
        today, reassigned = self._today[question.column]
        today = self._with_days(today, today)[0]
        warnings, notes, afloat = remarks_on(today, today, reassigned)
        said = (self._warnings[question.column] + warnings, notes)
        warned, noted = (tuple(dict.fromkeys(map(worded, each))) for each in said)
        proof, seed = Proof(None, None, False, "stalled"), question.search().seed
        return Result(today, today, reassigned, proof, 0, seed, warned, noted, afloat)

    def _assess_today(self, question: Question, budget: Budget) -> tuple[Assessment, Assessment]:
        """What is amiss with the books or the days is found here, before the search."""
        warn = self._warnings[question.column].append
        served_by = serving_sites(question.demand, self.study.existing, warn)
        touring = question.request.touring
        if touring.tours and touring.route_days:
            from geochps.planning.tours.days import DayRouter

            graph, seed = self.study.routing.graph(question.tour_measure), question.search().seed
            self._routers[question.column] = DayRouter(
                touring.tours, graph, question.demand, question.weights, touring.route_days, seed
            )
        best = assess(question, question.existing, budget)
        return best if served_by is None else as_served(best, served_by), best

    def _with_days(self, today: Assessment, plan: Assessment) -> list[Assessment]:
        router = self._routers.get(plan.question.column)
        if router is None or self.budget.interrupted:
            return [today, plan]
        progress.stage("Routing the days")
        networks = [each for each in (today, plan) if len(each.sites)]
        routed = router.route([(each.nodes, each.lines) for each in networks])
        both = [replace(each, days=days) for each, days in zip(networks, routed, strict=True)]
        return both if len(today.sites) else [today, *both]

    def cheapest(self, rivals: list[Assessment], p: int) -> list[Cheapest]:
        """For each rival's weight column, or for none."""
        found = []
        with (
            self.stopwatch.stage("solve", "Looking for a cheaper plan"),
            self.budget.catching_interrupt(),
        ):
            for done, rival in enumerate(rivals):
                budget = self.budget.share(0.8 / (len(rivals) - done))
                if self.budget.interrupted or not (cheapest := cheapest_plan(rival, p, budget)):
                    return []
                found.append(cheapest)
        return found

    def result(
        self,
        question: Question,
        solution: Solution,
        p: int | None,
        seed: int,
        time_share: float = 1.0,
        best: tuple[Result, Solution] | None = None,
        *,
        is_shown: bool = True,
    ) -> Result:
        """Given the `best` plan and its search, the solution is a proposal."""
        (today, reassigned), budget = self._today[question.column], self.budget.share(time_share)
        if not best:
            with self.budget.catching_interrupt():
                share = budget.share(0.8 if self.study.off_land is None else 0.4)
                solution, promise = priced_promise(question, solution, p, seed, share)
            solution = with_cheapest_offers(question, solution)
        plan, is_as_best = assess(question, Service(solution), budget), today is reassigned
        assert plan.has_required, "A plan lacks a required site."
        if not (plan.changes_sites or reassigned.ignores_limits):
            # Two searches shared out the demand among the same sites. The better stands for both.
            sense = question.goal.sense
            plan = reassigned = min(reassigned, plan, key=lambda each: sense * each.objective)
            today = plan if is_as_best else today
        if is_shown:
            check_shift(plan)
            today, plan = self._with_days(today, plan)
        reassigned = today if is_as_best else reassigned
        warnings, notes, afloat = remarks_on(plan, today, reassigned)
        warnings = self._warnings[question.column] + warnings
        if best:
            rival, searched = best
            land, promise = rival.land, rival.promise
            if solution.stopped in ("time-limit", "interrupted"):
                warnings.append(
                    "The proposal's own figure was cut short: with more time, its demand may be "
                    "shared out better."
                )
            warnings += [f"In the search for the best plan: {text}" for text in searched.warnings]
        else:
            rival, searched = None, solution
            with self.budget.catching_interrupt():
                land = land_cost(question, solution, p, seed, budget)
            warnings += solution.warnings
        return Result(
            plan,
            today,
            reassigned,
            proof_of(plan, solution, searched),
            p,
            seed,
            tuple(dict.fromkeys(map(worded, warnings))),
            tuple(map(worded, notes + land_notes([land]))),
            afloat,
            {"solve": round(solution.seconds, 3)},
            land,
            rival,
            promise=promise,
        )
