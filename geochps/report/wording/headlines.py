"""What a plan achieves, in one sentence."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING

from geochps.report.wording.figure_text import (
    CLOSE_GAP,
    change_text,
    count_text,
    list_text,
    share_text,
)
from geochps.report.wording.plan_figures import (
    column_of,
    objective_name,
    objective_text,
    row_of,
    value_text,
)
from geochps.report.wording.sizes_and_service import cannot_cope, promise_name
from geochps.text.units import MISSING

if TYPE_CHECKING:
    from geochps.planning.result import Result


def headline(result: Result) -> str:
    return " ".join([on_objective(result), *_on_tours(result)])


def on_objective(result: Result) -> str:
    before, after = result.objective_before, result.plan.objective
    was, now = objective_text(before, result), objective_text(after, result)
    name, is_share = objective_name(result).lower(), result.aim.figure.kind == "share"
    subject, s = _actor(result)
    if not subject:
        return _no_change(result, name, now)
    if result.today.ignores_limits:
        against = _against_today(result)
        return f"{cannot_cope(result)}. {subject} serve{s} it, at a {name} of {now}: {against}."
    if before is None:
        return (
            f"{subject} put{s} {now} of {name}."
            if is_share
            else f"{subject} give{s} a {name} of {now}."
        )
    if math.isclose(before, after):
        return f"{subject} leave{s} the {name} at {now}."
    verb = "raise" if after > before else "cut"
    size = "" if is_share or not before else f" by {share_text(abs(after / before - 1))},"
    return f"{subject} {verb}{s} the {name}{size} from {was} to {now}."


def _against_today(result: Result) -> str:
    before, after = (result.plan.as_read(x.objective) for x in (result.today, result.plan))
    kind = result.aim.figure.kind
    size = abs(after - before)
    if kind == "money":  # as the table has it
        size = abs(column_of([before, after], kind, result).difference(after, before))
    side = "more" if after > before else "less"
    return f"{value_text(size, kind, result)} {side} than today with the limits ignored"


def page_headline(result: Result, shortfall: str = "") -> tuple[str, str]:
    """The decision, and what follows it in small type. `shortfall` says what today's sites lack."""
    (subject, s), more = _actor(result), list(_on_tours(result, with_money=False))
    if not (subject and result.today.ignores_limits):
        return on_objective(result), " ".join(more)
    deed = f"at least {promise_name(result)}" if result.request.service else "all the demand"
    name, now = objective_name(result).lower(), objective_text(result.plan.objective, result)
    more = [f"That is {_against_today(result)}.", shortfall, *more]
    return f"{subject} serve{s} {deed}, at a {name} of {now}.", " ".join(filter(None, more))


def _actor(result: Result) -> tuple[str, str]:
    """As `_subject`, with what reassigning does."""
    subject, s = _subject(result)
    if result.is_as_served or not _is_reassigning(result):
        return subject, s
    if subject:
        return f"With reassigning, {subject.lower()}", s
    why = "alone" if result.today.keeps_limits else "to keep the limits"
    return f"{_advice(result)}Reassigning {why}", "s"


def _is_reassigning(result: Result) -> bool:
    """Whether a part of the change needs no change of sites."""
    best = result.objective_reassigned
    return best is not None and not math.isclose(best, result.today.objective)


def _on_tours(result: Result, *, with_money: bool = True) -> Iterator[str]:
    """The vehicles' distance, hours and money, so far as the objective is not one of them."""
    if not result.question.estimate:
        return
    money = result.plan.money
    priced = ["money.trips"] + ["money.total"] * bool(money and money.total != money.trips)
    for key in ["tours.distance", "tours.time", *priced * with_money]:
        if (reading := result.figures[key]).after is not None and reading is not result.aim:
            change = change_text(reading.before, reading.after)
            is_telling = change not in (MISSING, "same") and not result.falls_short
            row = row_of(reading, result)
            yield f"{row.name}: {row.after}{f' ({change})' * is_telling}."


def _advice(result: Result) -> str:
    is_close = result.proof.gap is not None and result.proof.gap <= CLOSE_GAP
    is_advice = result.question.goal.priced and is_close and not result.is_today
    return "Build nothing. " if is_advice else ""


def _subject(result: Result) -> tuple[str, str]:
    """What the plan does, if anything, and the ending of the verb that follows."""
    kind, (opened, closed, moved) = "proposed site" if result.best else "new site", result.changes
    enlarged = int((result.plan.host >= 0).sum())
    if not (closed or moved or enlarged):
        return count_text(len(opened), kind) if opened else "", "s" * (len(opened) == 1)
    deeds = {"opening": len(opened) - enlarged, "enlarging": enlarged}
    deeds |= {"moving": len(moved), "closing": len(closed)}
    nouns = {"opening": kind}
    done = [f"{verb} {count_text(n, nouns.get(verb, 'site'))}" for verb, n in deeds.items() if n]
    return list_text(done).capitalize(), "s"


def _no_change(result: Result, name: str, now: str) -> str:
    kind, proof = result.aim.figure.kind, result.proof
    if result.falls_short:
        left = share_text(result.plan.unassigned.sum() / result.question.weights.sum())
        rest = f"The rest has a {name} of {now}."
        return f"{cannot_cope(result)}: {left} of it is left without a site. {rest}"
    if result.is_today:
        figure = f"put {now} of {name}" if kind == "share" else f"give a {name} of {now}"
        return f"Today's sites {figure}."
    change = "allowed change" if result.request.change.closures else "new site"
    if proof.optimal:
        finding = f"No {change} would improve on the existing sites"
    else:
        finding = f"The search found no {change} that improves on the existing sites"
    return f"{_advice(result)}{finding}: the {name} stays at {now}."
