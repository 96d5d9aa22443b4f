"""A study's summary as a few lines and tables."""

from collections.abc import Sequence

from geochps.cli import terminal
from geochps.report import wording
from geochps.report.wording import Summary

MOST_SITES = 25
MOST_RECURRING = 10
BAR_WIDTH = 12
_CUT_SHORT = {"time-limit": "ended by the time limit", "interrupted": "interrupted"}


def show_plan(summary: Summary) -> None:
    terminal.say()
    terminal.say(wording.headline(summary), "bold")
    if summary["sites"]:
        _show_sites(summary)
    has_before = summary["objective_before"] is not None
    rows = [
        {"": name, "Before": before, "After": after, "Change": change}
        if has_before
        else {"": name, "After": after}
        for name, before, after, change in wording.comparison(summary)
    ]
    terminal.show_table(rows, words=[""])
    _show_speeds(summary)
    terminal.say()
    if evaluation := summary.get("evaluation"):
        terminal.say(wording.shortfall_text(summary))
        if evaluation["shortfall"] and evaluation["best_sites"]:
            best = evaluation["best_sites"][:MOST_SITES]
            rows = [_place(site, "Best plan") for site in best]
            terminal.show_table(rows, words=["Best plan"])
    show_proof(summary)


def show_proof(summary: Summary) -> None:
    terminal.say(wording.gap_text(summary), "green" if summary["optimal"] else "")
    if summary["stopped"] in _CUT_SHORT:
        terminal.say(f"The search was {_CUT_SHORT[summary['stopped']]}; more time may do better.")


def _show_speeds(summary: Summary) -> None:
    if text := wording.speed_text(summary):
        terminal.say(text, "dim")


def _show_sites(summary: Summary) -> None:
    sites = summary["sites"]
    rows = [
        {
            "#": site["label"],
            **_place(site, "Site"),
            "Demand": wording.amount_text(site["demand"]),
            "Mean trip": wording.cost_text(site["mean_cost"], summary["unit"]),
            "Gain": wording.objective_text(step["gain"], summary),
            "Loss": wording.objective_text(site["loss_without"], summary),
        }
        for site, step in zip(sites[:MOST_SITES], summary["opening_order"], strict=False)
    ]
    terminal.show_table(rows, words=["Site"])
    if len(sites) > MOST_SITES:
        terminal.say(f"... and {len(sites) - MOST_SITES:,} more in sites.csv")
    name = wording.objective_name(summary).lower()
    terminal.say(
        f"Gain in {name} as each opens, in this order. Loss if it alone is dropped.", "dim"
    )


def _place(site: Summary, heading: str) -> dict[str, str]:
    words = ", ".join(filter(None, [site.get("name"), site["street"]]))
    return {heading: words or "unnamed street", "Lat, lon": f"{site['lat']:.5f}, {site['lon']:.5f}"}


def show_sweep(summary: Summary) -> None:
    plans = summary["plans"]
    varies = {key: len({plan[key] for plan in plans}) > 1 for key in ("weight", "seed", "p")}
    # Gains are in weight x cost, and scenarios differ in weight.
    largest_gain = {
        weight: max(plan["gain"] or 0 for plan in plans if plan["weight"] == weight)
        for weight in {plan["weight"] for plan in plans}
    }
    rows = [
        {
            "Weight": wording.weight_name(plan) if varies["weight"] else "",
            "Seed": plan["seed"] if varies["seed"] else "",
            **_figures(plan),
            " ": _bar(plan["gain"], largest_gain[plan["weight"]]) if varies["p"] else "",
            "Total cost": _money(plan["total_cost"]),
            "Gap": "optimal" if plan["optimal"] else wording.gap_percent(plan["gap"]),
            "": _mark(plan["p"], summary),
        }
        for plan in plans
    ]
    if plans[0]["objective_before"] is not None and not varies["weight"]:
        rows.insert(0, dict.fromkeys(rows[0], "") | _figures_before(plans[0]))
    terminal.show_table(rows, words=["Weight", " ", ""])
    _show_speeds(plans[0])
    if verdicts := wording.sweep_verdicts(summary):
        terminal.say()
        terminal.say(" ".join(verdicts), "bold")
    if varies["weight"] or varies["seed"]:
        _show_recurring(summary["recurring_sites"])


def _figures(plan: Summary) -> dict[str, object]:
    gain = wording.objective_text(plan["gain"], plan)
    return {"p": plan["p"], **_measures(plan, ""), "Gain": gain}


def _figures_before(plan: Summary) -> dict[str, object]:
    return {"p": "now", **_measures(plan, "_before")}


def _measures(plan: Summary, when: str) -> dict[str, str]:
    """The mean trip and the share within reach, and last the objective, which may be either."""
    measures = {"Mean trip": wording.cost_text(plan[f"mean_cost{when}"], plan["unit"])}
    if plan["within"] is not None:
        measures[wording.within_name(plan)] = wording.share_text(plan[f"share_within{when}"])
    name = wording.objective_name(plan)
    measures.pop(name, None)
    return measures | {name: wording.objective_text(plan[f"objective{when}"], plan)}


def _bar(gain: float | None, largest: float) -> str:
    block = "#" if terminal.console().options.ascii_only else "\N{FULL BLOCK}"
    return block * round(BAR_WIDTH * gain / largest) if gain else ""


def _money(amount: float | None) -> str:
    return "" if amount is None else wording.amount_text(amount)


def _mark(p: int, summary: Summary) -> str:
    marks = [word for word in ("best", "target") if summary[f"{word}_p"] == p]
    return f"< {', '.join(marks)}" if marks else ""


def _show_recurring(sites: Sequence[Summary]) -> None:
    rows = [
        {
            **_place(site, "Recurring site"),
            "Plans": site["count"],
            "Share": wording.share_text(site["share"]),
        }
        for site in sites[:MOST_RECURRING]
    ]
    if rows:
        terminal.show_table(rows, words=["Recurring site"])
