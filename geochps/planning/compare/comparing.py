"""The job: load once, find each option's plan, and try it in each future."""

from collections.abc import Callable, Hashable
from contextlib import closing
from dataclasses import replace

from geochps import progress
from geochps.errors import InputError
from geochps.planning.compare.agenda import Agenda
from geochps.planning.compare.option_plans import OptionRun, solve_options
from geochps.planning.compare.shared_study import SharedStudy
from geochps.planning.compare.side_by_side import ComparisonResult, Entry
from geochps.planning.compare.standings import Standing, in_future, standing_of
from geochps.planning.request import Request, StudyOptions
from geochps.planning.result import Result
from geochps.planning.stopwatch import Stopwatch
from geochps.planning.study_file.reading import StudyFile
from geochps.planning.sweep.executors import Pool, open_pool
from geochps.planning.terms.question import Question
from geochps.solver import Budget
from geochps.spelling import as_key, spelled, worded

_TIME_TO_SEARCH = 0.75  # of a time limit
_IDLE = " changes nothing"
_LEAST_SECONDS = 1.0  # for one allocation. With none, load that fits might be said not to.


def run_compare(
    file: StudyFile, request_of: Callable[[StudyOptions], Request], scheduler: str | None = None
) -> ComparisonResult:
    """Its messages name options as the file does, whichever front asks."""
    with closing(open_pool(scheduler)) as pool, spelled(as_key):
        try:
            return _compare(Agenda(file, request_of), pool)
        except InputError as error:
            raise InputError(str(error)) from None


def _compare(agenda: Agenda, pool: Pool) -> ComparisonResult:
    stopwatch = Stopwatch()
    shared = SharedStudy(agenda, stopwatch)
    if not agenda.file.options:
        with agenda.about(""):
            agenda.take_usual_options(shared.of(agenda.options[0]))
    budget, runs = Budget(agenda.options[0].request.searching.time_limit), []
    for option in agenda.options:
        with agenda.about(option.name):
            runs.append(OptionRun(option, shared.of(option), budget))
    with budget.catching_interrupt():
        with stopwatch.stage("solve", f"Choosing sites for {len(runs)} options"):
            for each in runs:
                each.run.assess_today(budget.share(1 / len(runs)))
            solve_options(runs, pool, budget.share(_TIME_TO_SEARCH))
        is_cut = budget.interrupted
        with stopwatch.stage("describe", "Describing the plans"):
            results = [each.result(0.5 / (len(runs) - done)) for done, each in enumerate(runs)]
        results = _without_idle_keys(results)
        if not any(results):
            if is_cut:
                raise KeyboardInterrupt
            reasons = " ".join(f'"{each.option.name}": {each.reason}' for each in runs)
            raise InputError(f"No option has a plan. {reasons}")
        with stopwatch.stage("futures", "Trying the futures"):
            futures = _Futures(agenda, shared, budget, len(runs))
            entries = [
                Entry(x.option, None, x.reason)
                if result is None
                else Entry(
                    x.option, result, "", standing_of(result, x.solution), futures.of(x, result)
                )
                for x, result in zip(runs, results, strict=True)
            ]
    warnings = [*agenda.warnings, *futures.warnings]
    warnings += ["The comparison was interrupted, so it may lack the best plan."] * is_cut
    said = tuple(dict.fromkeys(map(worded, warnings)))
    # The usual options are written out, so that the next study file can start from them.
    file = replace(agenda.file, options={option.name: option.keys for option in agenda.options})
    return ComparisonResult(file, entries, agenda.futures, said, stopwatch.seconds, is_cut)


def _without_idle_keys(results: list[Result | None]) -> list[Result | None]:
    """A key of the study that does nothing in one option may be there for another."""
    plans = [result for result in results if result]

    def kept(result: Result) -> tuple[str, ...]:
        said = result.warnings
        return tuple(x for x in said if _IDLE not in x or all(x in y.warnings for y in plans))

    return [replace(result, warnings=kept(result)) if result else None for result in results]


class _Futures:
    """Options that come to the same sites on the same terms share their standings."""

    def __init__(self, agenda: Agenda, shared: SharedStudy, budget: Budget, options: int) -> None:
        self._agenda, self._shared, self._budget = agenda, shared, budget
        self._left = options * len(agenda.futures)
        self._known: dict[Hashable, dict[str, Standing]] = {}
        self.warnings: list[str] = []

    def of(self, run: OptionRun, result: Result) -> dict[str, Standing]:
        option, plan = run.option, result.plan
        sites = zip(plan.nodes, plan.sites.ids, plan.size, plan.is_open, strict=True)
        key = run.terms, option.reassigns, frozenset(sites), plan.objective
        if key in self._known:
            return self._known[key]
        standings = self._known[key] = {}
        for future in self._agenda.futures:
            progress.update(f"{option.name}: {future.name}")
            study = self._shared.of(self._agenda.in_future(option, future))
            question = Question(study, study.columns[0])
            seconds = max(self._budget.remaining() / self._left, _LEAST_SECONDS)
            budget, self._left = Budget(seconds if seconds < float("inf") else None), self._left - 1
            with self._agenda.about(option.name, future.name):
                if future.name in self._agenda.file.futures:
                    news = (x for x in question.warnings if x not in run.question.warnings)
                    self.warnings += [f'In the future "{future.name}": {x}' for x in news]
                standings[future.name] = in_future(plan, question, option.reassigns, budget)
        return standings
