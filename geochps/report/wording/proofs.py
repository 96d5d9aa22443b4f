"""How good a plan is known to be, and against which other plans."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

from geochps.report.wording.figure_text import (
    CLOSE_GAP,
    TIGHT_GAP,
    count_text,
    gap_percent,
    share_text,
)
from geochps.report.wording.plan_figures import objective_name, objective_text

if TYPE_CHECKING:
    from geochps.planning.result import Result

_CUT_SHORT = {"time-limit": "ended by the time limit", "interrupted": "interrupted"}
_LIMITS = ("capacity", "capacity_column", "max_trip", "close", "customer_column", "service")
_PLACES = ("candidates", "exclude", "land", "sizes", "require")
_AS_MANY = "choice of as many sites"


def proof_sentences(result: Result) -> list[str]:
    search = "The search for the best plan" if result.best else "The search"
    said = [_against_best(result), gap_text(result), stop_text(result.proof.stopped, search)]
    question = result.question
    is_estimate = question.is_toured and question.estimate and question.estimate.stops_per_tour > 1
    if is_estimate and result.proof.bound is not None and not _is_unchosen(result):
        said.append("The proof is for the estimate of the tours, not for routed days.")
    return list(filter(None, said))


def _is_unchosen(result: Result) -> bool:
    is_free = result.is_as_served or not _has(result, _LIMITS)
    return result.is_today and (result.falls_short or is_free)


def gap_text(result: Result) -> str:
    """One sentence on how far from the best possible the answer can be."""
    if _is_unchosen(result):
        return "No site was chosen: these are today's sites."
    rivals, (bound, gap, optimal, _) = _rivals(result), result.proof
    if result.best and not optimal and bound is not None:
        best = result.best.proof
        margin = "" if best.optimal else f" by more than {gap_percent(best.gap)}"
        return f"No {rivals} beats the best plan found{margin}."
    words = {"share": "puts more demand in reach", "money": "costs less"}
    better = words.get(result.aim.figure.kind, f"gives a shorter {objective_name(result).lower()}")
    return bound_text(optimal, gap, rivals, better)


def bound_text(
    optimal: bool, gap: float | None, rivals: str = _AS_MANY, better: str = "does better"
) -> str:
    if optimal:
        return f"Proved optimal: no other {rivals} {better}."
    if gap is None or math.isinf(gap):
        return "Not proved: there is no bound on how much better another choice could be."
    if gap > CLOSE_GAP:
        return f"Not proved close: another {rivals} could be up to {gap_percent(gap)} better."
    if gap > TIGHT_GAP:
        return f"Not proved optimal, but no other {rivals} is more than {gap_percent(gap)} better."
    return f"Proved close: no other {rivals} is more than {gap_percent(max(gap, 1e-6))} better."


def is_well_proved(result: Result) -> bool:
    """Whether the proof deserves the colour of good news. A proposal's must be optimal."""
    gap = result.proof.gap
    return result.proof.optimal or not (result.best or gap is None or gap > TIGHT_GAP)


def gap_cell(result: Result) -> str:
    """For a table of plans."""
    if result.proof.optimal:
        return "" if result.is_today else "optimal"
    return gap_percent(result.proof.gap and max(result.proof.gap, 1e-6))


def stop_text(stopped: str, search: str = "The search") -> str:
    is_cut_short = stopped in _CUT_SHORT
    return f"{search} was {_CUT_SHORT[stopped]}; more time may do better." if is_cut_short else ""


def _against_best(result: Result) -> str:
    if not result.best:
        return ""
    if result.short_of_best < 1e-9:
        return f"The search found no {_rivals(result)} that beats the proposal."
    ours, best = (objective_text(x.plan.objective, result) for x in (result, result.best))
    figures = f"{objective_name(result).lower()} {ours} against {best}"
    short = share_text(result.short_of_best)
    return f"The proposal falls {short} short of the best plan found: {figures}."


def _has(result: Result, options: tuple[str, ...]) -> bool:
    return any(result.settings.get(name) for name in options)


def _rivals(result: Result) -> str:
    """The plans that the bound speaks of."""
    if result.is_today:
        return "way to share the demand among these sites"
    if not result.question.goal.priced:
        return "allowed " * _has(result, _LIMITS + _PLACES) + _AS_MANY
    if result.p is None:
        return "allowed plan"
    size = f"at most {count_text(result.p, 'new site')}" if result.p else "no new site"
    return f"allowed plan with {size}"
