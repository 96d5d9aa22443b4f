"""What site, evaluate and sweep have in common: a study, its clock, and today's network."""

from collections.abc import Iterator
from contextlib import contextmanager

from geochps.planning.judge.assessment import Assessment, assess
from geochps.planning.judge.proof import proof_of
from geochps.planning.judge.service import Service
from geochps.planning.land_cost import land_cost, land_notes
from geochps.planning.remarks import remarks_on
from geochps.planning.request import Request, Source
from geochps.planning.result import Result
from geochps.planning.stopwatch import Stopwatch
from geochps.planning.study.loading import load_inputs
from geochps.planning.study.study import Study, attached
from geochps.planning.terms.question import Question
from geochps.solver import Budget, NoPlanError, Solution
from geochps.spelling import worded

# The shares of a time limit for the work before and after the search, where there is any.
_TIME_FOR_TODAY = 0.1
_TIME_KEPT_BACK = 0.1
_TIME_FOR_ANYWHERE = 0.5  # the plan that a plan on some land is compared with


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
        self.today: dict[str, Assessment] = {}

    @contextmanager
    def solving(self, message: str, *, keeps_time: bool = False) -> Iterator[Budget]:
        """Gives the search's part of the time. Ctrl-C spends it, and errors name rows."""
        with self.stopwatch.stage("solve", message), self.budget.catching_interrupt():
            try:
                for column, question in self.questions.items():
                    share = self.budget.share(_TIME_FOR_TODAY / len(self.questions))
                    self.today[column] = assess(question, question.existing, share)
                kept = _TIME_KEPT_BACK * (keeps_time or self.study.request.has_terms)
                kept = kept if self.study.off_land is None else _TIME_FOR_ANYWHERE
                yield self.budget.share(1 - kept) if kept else self.budget
            except NoPlanError as error:
                raise self.first.naming_rows(error) from None

    def result(
        self,
        question: Question,
        solution: Solution,
        p: int | None,
        seed: int,
        time_share: float = 1.0,
        best: tuple[Result, Solution] | None = None,
    ) -> Result:
        """Given the `best` plan and its search, the solution is a proposal."""
        today, budget = self.today[question.column], self.budget.share(time_share)
        plan = assess(question, Service(solution), budget)
        warnings, notes, afloat = remarks_on(plan, today)
        if best:
            rival, searched = best
            land = rival.land
            warnings += [f"In the search for the best plan: {text}" for text in searched.warnings]
        else:
            rival, searched = None, solution
            with self.budget.catching_interrupt():
                land = land_cost(question, solution, p, seed, budget)
            warnings += solution.warnings
        return Result(
            plan,
            today,
            proof_of(plan, solution, searched),
            p,
            seed,
            tuple(dict.fromkeys(map(worded, warnings))),
            tuple(map(worded, notes + land_notes([land]))),
            afloat,
            {"solve": round(solution.seconds, 3)},
            land,
            rival,
        )
