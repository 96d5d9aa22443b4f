"""A sweep as a table of plans under today's figures, and what it says about how many sites."""

from __future__ import annotations

from typing import TYPE_CHECKING

from geochps.cli import terminal
from geochps.cli.plan_tables import Record, place, show_small_print
from geochps.report.wording import plan_figures as words
from geochps.report.wording.figure_text import count_text, share_text
from geochps.report.wording.money_and_tours import basis, routed_text
from geochps.report.wording.proofs import gap_cell, stop_text
from geochps.report.wording.verdicts import (
    size_text,
    sweep_headline,
    sweep_table,
    sweep_verdicts,
)

if TYPE_CHECKING:
    from geochps.planning.result import Result
    from geochps.planning.sweep.how_many import SweepResult

MOST_RECURRING = 10
BAR_WIDTH = 12


def show_sweep(sweep: SweepResult) -> None:
    if headline := sweep_headline(sweep):
        terminal.say()
        terminal.say(headline, "bold")
    by_column = ([x for x in sweep.results if x.question.column == c] for c in sweep.columns)
    rows = [row for plans in by_column if plans for row in _rows(plans, sweep)]
    terminal.show_table(rows, words=["Weight", " ", ""])
    show_small_print(_legend(sweep.results))
    if verdicts := sweep_verdicts(sweep):
        terminal.say()
        terminal.say(" ".join(verdicts), "" if headline else "bold")
    if routed := routed_text(shown := sweep.results[sweep.shown]):
        terminal.say(f"With {size_text(shown.p, shown)}: {routed} summary.json has each plan's.")
    recurring = [
        {
            **place(site, "Recurring site"),
            "Plans": site["count"],
            "Share": share_text(site["share"]),
        }
        for site in sweep.recurring_sites[:MOST_RECURRING]
    ]
    if recurring and len({(x.question, x.seed) for x in sweep.results}) > 1:
        terminal.show_table(recurring, words=["Recurring site"])


def _rows(plans: list[Result], sweep: SweepResult) -> list[Record]:
    """One weight column's. Its gains are in weight x cost, so each column's bars have one scale."""

    first, largest_gain = plans[0], max(sweep.gains[plan] or 0 for plan in plans)
    is_limit = any(plan.plan.is_new.sum() != plan.p for plan in plans)
    return [
        {
            "Weight": words.weight_name(first) if len(sweep.columns) > 1 else "",
            "Seed": plan.seed if plan and len(plan.request.searching.seeds) > 1 else "",
            "p": "now" if is_today or not plan else plan.p,
            "Opens": plan.plan.is_new.sum() if plan and is_limit else "",
            "Closes": (plan and len(plan.plan.closed)) or "",
            **figures,
            "Gain": gain,
            " ": _bar(sweep.gains[plan], largest_gain) if plan and plans[-1].p != first.p else "",
            "Gap": gap_cell(plan) if plan else "",
            "": f"< {', '.join(marks)}" if marks else "",
        }
        for plan, is_today, figures, gain, marks in sweep_table(plans, sweep)
    ]


def _bar(gain: float | None, largest: float) -> str:
    block = "#" if terminal.console().options.ascii_only else "\N{FULL BLOCK}"
    return block * round(BAR_WIDTH * gain / largest) if gain and gain > 0 else ""


def _legend(plans: list[Result]) -> list[str]:
    first, name = plans[0], words.objective_name(plans[0]).lower()
    start = ", or today's sites" if first.objective_before is not None else ""
    start += ", reassigned" * bool(start and first.today is not first.reassigned)
    sentences = [f"Gain in {name}, against the next smaller plan here{start}."]
    if any(plan.today.ignores_limits for plan in plans):
        sentences.append("The row for now ignores the limits.")
    if cut_short := sum(bool(stop_text(plan.proof.stopped)) for plan in plans):
        count = count_text(cut_short, "plan")
        sentences.append(f"The search was cut short for {count}; more time may do better.")
    return sentences + basis(first)
