"""What a plan achieves, in one sentence."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

from geochps.report.wording.figure_text import CLOSE_GAP, count_text, list_text, share_text
from geochps.report.wording.plan_figures import objective_name, objective_text

if TYPE_CHECKING:
    from geochps.planning.result import Result

CANNOT_COPE = "Today's sites cannot serve all the demand"


def headline(result: Result) -> str:
    before, after = result.objective_before, result.plan.objective
    was, now = objective_text(before, result), objective_text(after, result)
    name, is_share = objective_name(result).lower(), result.aim.figure.kind == "share"
    subject, s = _subject(result)
    if not subject:
        return _no_change(result, name, now)
    if before is None:
        if is_share:
            return f"{subject} put{s} {now} of {name}."
        if result.today.ignores_limits:
            return f"{CANNOT_COPE}. {subject} make{s} that possible, at a {name} of {now}."
        return f"{subject} give{s} a {name} of {now}."
    if math.isclose(before, after):
        return f"{subject} leave{s} the {name} at {now}."
    verb = "raise" if after > before else "cut"
    size = "" if is_share or not before else f" by {share_text(abs(after / before - 1))},"
    return f"{subject} {verb}{s} the {name}{size} from {was} to {now}."


def _subject(result: Result) -> tuple[str, str]:
    """What the plan does, if anything, and the ending of the verb that follows."""
    kind, (opened, closed, moved) = "proposed site" if result.best else "new site", result.changes
    if not (closed or moved):
        return count_text(len(opened), kind) if opened else "", "s" * (len(opened) == 1)
    deeds = {"opening": len(opened), "moving": len(moved), "closing": len(closed)}
    nouns = {"opening": kind}
    done = [f"{verb} {count_text(n, nouns.get(verb, 'site'))}" for verb, n in deeds.items() if n]
    return list_text(done).capitalize(), "s"


def _no_change(result: Result, name: str, now: str) -> str:
    kind, proof = result.aim.figure.kind, result.proof
    if result.falls_short:
        left = share_text(result.plan.unassigned.sum() / result.question.weights.sum())
        rest = f"The rest has a {name} of {now}."
        return f"{CANNOT_COPE}: {left} of it is left without a site. {rest}"
    if result.is_today:
        figure = f"put {now} of {name}" if kind == "share" else f"give a {name} of {now}"
        return f"Today's sites {figure}."
    change = "allowed change" if result.request.change.closures else "new site"
    if proof.optimal:
        finding = f"No {change} would improve on the existing sites"
    else:
        finding = f"The search found no {change} that improves on the existing sites"
    is_close = proof.gap is not None and proof.gap <= CLOSE_GAP
    advice = "Build nothing. " if kind == "money" and is_close else ""
    return f"{advice}{finding}: the {name} stays at {now}."
