"""The three things that can be asked of a study."""

from collections.abc import Sequence
from contextlib import closing
from dataclasses import replace

from geochps.checks import check_whole
from geochps.errors import InputError
from geochps.inputs.read_options import NO_WEIGHT
from geochps.planning import evaluation
from geochps.planning.cheapest import (
    cheaper_text,
    dearer_text,
    has_idle_site,
    money_follows_trips,
    sites_are_priced_apart,
)
from geochps.planning.recorded_options import flags, ranges_text
from geochps.planning.refusals import explained
from geochps.planning.request import Request, Source
from geochps.planning.result import Result
from geochps.planning.study.study import Study
from geochps.planning.study_run import StudyRun
from geochps.planning.sweep.executors import open_pool
from geochps.planning.sweep.fewest import Prover, target_verdict
from geochps.planning.sweep.how_many import NoPlan, SweepResult, total_cost
from geochps.planning.sweep.scenarios import Answers, Scenario, solve_scenarios
from geochps.planning.sweep.target import read_target
from geochps.planning.terms.question import Question
from geochps.solver import Budget, NoPlanError, Solution, allocate, solve
from geochps.spelling import worded

MOST_PLANS = 10_000


def run_site(asked: Request | Study, p: int | None) -> Result:
    """Choose p new sites. Where money chooses, p is an upper limit or None."""
    request = asked.request if isinstance(asked, Study) else asked
    check_p(p, request)
    check_one_scenario(request)
    run = StudyRun(asked, builds=p != 0)
    question, search = run.first, run.first.search()
    check_enough_candidates(run.study, p)
    is_in_doubt = _may_cost_less(question) and sites_are_priced_apart(question)
    with run.solving("Choosing sites", compares=is_in_doubt) as budget:
        try:
            solution = solve(question.problem, p, search, budget)
        except NoPlanError:
            if not (served := what_fits(question, p, budget)):
                raise
            solution = served
    with run.stopwatch.stage("describe", "Describing the plan"):
        result = run.result(question, solution, p, search.seed, 0.5 if is_in_doubt else 1.0)
    return replace(_with_cheapest(result, run), seconds=run.stopwatch.seconds)


def _may_cost_less(question: Question) -> bool:
    return question.request.has_prices and not question.goal.priced


def _with_cheapest(result: Result, run: StudyRun) -> Result:
    """Where trips chose the plan, say if money would choose a cheaper one."""
    plan, question, found = result.plan, result.question, []
    if not (_may_cost_less(question) and plan.money) or plan.unassigned.any():
        return result
    text = dearer_text(plan, result.reassigned)
    if sites_are_priced_apart(question) or (has_idle_site(plan) and not text):
        found = run.cheapest([plan], result.p or 0)
    text = cheaper_text(found, [plan], plan.money.total) if found else text
    warnings = (*result.warnings, worded(text)) if text else result.warnings
    return replace(result, cheapest=found[0] if found else None, warnings=warnings)


def what_fits(question: Question, p: int | None, budget: Budget) -> Solution | None:
    """Today's sites, within their limits. What serves less costs less, so there is no bound."""
    is_today = p == 0 and not (question.request.change.closures or question.request.service)
    if not is_today or any(limit.option == "shift" for limit in question.limits):
        return None
    served = allocate(question.problem, question.search(), question.existing, budget)
    if served.allocation is None or not question.weights[served.allocation.point].any():
        return None
    warning = "There is no bound, since part of the demand has no site."
    stopped = "stalled" if served.stopped == "proved" else served.stopped
    return replace(served, bound=None, optimal=False, stopped=stopped, warnings=(warning,))


def run_evaluate(request: Request, proposed: Source) -> Result:
    """Score the user's own sites against the best plan of as many."""
    if proposed is None:
        raise InputError("There are no sites to evaluate. Name their file with `proposed`.")
    check_one_scenario(request)
    run = StudyRun(request, builds=True, proposed=proposed)
    question, p, (seed,) = run.first, len(run.study.proposed), request.searching.seeds
    is_in_doubt = _may_cost_less(question) and sites_are_priced_apart(question)
    with run.solving("Finding the best plan to compare", compares=is_in_doubt) as budget:
        own = evaluation.proposal(question, budget.share(0.25))
        best = evaluation.best_to_compare(question, own, budget)
    with run.stopwatch.stage("describe", "Describing the plan"):
        rival = run.result(question, best, p, seed, 0.5, is_shown=False)
        result = run.result(question, own, p, seed, best=(rival, best))
    return replace(_with_cheapest(result, run), seconds=run.stopwatch.seconds)


def run_sweep(
    asked: Request | Study,
    ps: Sequence[int],
    *,
    target: str | float | None = None,
    scheduler: str | None = None,
) -> SweepResult:
    """Make a plan for each weight column, seed and p."""
    request = asked.request if isinstance(asked, Study) else asked
    ps, aim = _checked_sizes(ps, request), read_target(target, request.trips)
    with closing(open_pool(scheduler)) as pool:
        run, seeds = StudyRun(asked, builds=ps[-1] > 0), request.searching.seeds
        scenarios = [Scenario(c, run.first.search(seed)) for c in run.questions for seed in seeds]
        check_enough_candidates(run.study, ps[-1])
        prover = aim and Prover(aim, run.questions, pool, run.budget)
        count = len(scenarios) * len(ps)
        message = f"Choosing sites for {count} plan{'s' * (count > 1)}"
        pool.load({column: question.problem for column, question in run.questions.items()})
        is_settled = money_follows_trips(run.first) and {0, *ps} == set(range(ps[-1] + 1))
        is_in_doubt = _may_cost_less(run.first) and not is_settled
        solves_again = bool(prover and prover.solves_again)
        with run.solving(message, keeps_time=solves_again, compares=is_in_doubt) as budget:
            too_few = {p: NoPlanError(x) for p in ps if (x := _too_few_text(run.study, p))}
            solved = solve_scenarios(pool, scenarios, ps[len(too_few) :], budget)
            answers: Answers = {scenario: too_few | by_p for scenario, by_p in solved.items()}
        with run.stopwatch.stage("describe", "Describing the plans"):
            columns = [column or NO_WEIGHT for column in run.questions]
            given = flags(run.study, p=ranges_text(ps), weight=columns, seed=seeds, target=target)
            sweep = SweepResult(*_sweep_results(run, answers), count, given)
        if is_in_doubt and sweep.best_p is not None and sweep.serves_all:
            rivals = [result.plan for result in sweep.best_seeds(total_cost)[sweep.best_p]]
            sweep = replace(sweep, cheapest=run.cheapest(rivals, sweep.most_p))
        if prover:
            with (
                run.stopwatch.stage("solve", "Checking the target"),
                run.budget.catching_interrupt(),
            ):
                sweep = replace(sweep, target=target_verdict(sweep, prover))
    return replace(sweep, seconds=run.stopwatch.seconds)


def _sweep_results(run: StudyRun, answers: Answers) -> tuple[list[Result], list[NoPlan]]:
    """The plans, and the sizes that have none. With no plan at all, the largest size says why."""
    listed = [(*scenario, *item) for scenario, by_p in answers.items() for item in by_p.items()]
    results, no_plan = [], []
    for done, (column, search, p, answer) in enumerate(listed):
        question = run.questions[column]
        try:
            if isinstance(answer, NoPlanError):
                raise explained(answer, question)
            results.append(run.result(question, answer, p, search.seed, 0.5 / (len(listed) - done)))
        except NoPlanError as error:
            no_plan.append(NoPlan(p, column or None, search.seed, str(error)))
    if not results and (run.budget.interrupted or not no_plan):
        raise KeyboardInterrupt
    if not results:
        last = no_plan[-1]
        raise InputError(f"No size in the range has a plan. With p = {last.p}: {last.reason}")
    return results, no_plan


def check_one_scenario(request: Request) -> None:
    several = (("`weight`", request.weighing.columns), ("`seed`", request.searching.seeds))
    for option, values in several:
        if len(values) > 1:
            raise InputError(f"One plan takes one {option}. To compare several, use sweep.")


def check_p(p: int | None, request: Request) -> None:
    if p is None and not request.is_priced:
        if count := request.change.closures:
            raise InputError(
                f"Say how many new sites: `p=0` only closes sites, and `p={count}` moves them. "
                "Or let `objective=cost` choose."
            )
        raise InputError("Say how many new sites with `p`, or let `objective=cost` choose.")
    if p is not None:
        _check_size(p, request)


def _check_size(p: int, request: Request) -> None:
    check_whole("`p`", p, 0)
    if p == 0 and request.sources.existing is None:
        raise InputError(
            "`p=0` describes the existing sites, and there are none. "
            "Name their file with `existing`, or ask for at least 1 new site."
        )


def _checked_sizes(ps: Sequence[int], request: Request) -> list[int]:
    count = len(ps) * max(len(request.weighing.columns), 1) * len(request.searching.seeds)
    if not 0 < count <= MOST_PLANS:
        raise InputError(
            f"A sweep makes from 1 to {MOST_PLANS:,} plans, and this one would make {count:,}. "
            "Give `p` a range such as 1-10."
        )
    for p in ps:
        _check_size(p, request)
    return sorted({int(p) for p in ps})


def check_enough_candidates(study: Study, p: int | None) -> None:
    count = len(study.candidates)
    if p is None:
        return
    if reason := _too_few_text(study, p):
        raise InputError(reason)
    if p > count and not study.request.is_priced:
        raise InputError(
            f"`p` asks for {p:,} new sites, but there {'is' if count == 1 else 'are'} only "
            f"{count:,} allowed candidate{'s' * (count > 1)}. Lower `p`, or allow more places."
        )


def _too_few_text(study: Study, p: int) -> str:
    if p >= (count := int(study.offers.required.sum())):
        return ""
    sites = "1 site, which counts" if count == 1 else f"{count:,} sites, which count"
    return f"`require` names {sites} towards `p`. Raise it to `p={count}` or more."
