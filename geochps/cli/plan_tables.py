"""One plan as a few lines and tables: the answer, the sites, before and after, and the proof."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from geochps.cli import terminal
from geochps.report.wording import plan_figures as words
from geochps.report.wording.consequences import business_case, site_statuses
from geochps.report.wording.headlines import headline
from geochps.report.wording.money_and_tours import basis
from geochps.report.wording.proofs import proof_sentences
from geochps.report.wording.site_figures import demand_texts, opening_texts, trip_texts
from geochps.text.units import MISSING

if TYPE_CHECKING:
    from geochps.planning.result import Result

MOST_SITES = 25
Record = Mapping[str, Any]
_ORDER = (
    *("#", "Site", "Lat, lon", "Plan", "Size", "Demand", "Load", "Capacity", "Was", "Full"),
    *("Mean trip", "Supply trip", "Cost", "Gain", "Loss"),
)


def show_plan(result: Result) -> None:
    terminal.say()
    terminal.say(headline(result), "bold")
    _show_sites(result)
    _show_figures(result)
    show_small_print(basis(result))
    for sentences, is_proved in (
        (business_case(result), False),
        (proof_sentences(result), result.proof.optimal),
    ):
        if sentences:
            terminal.say()
        for sentence in sentences:
            terminal.say(sentence, "green" if is_proved else "")
    if result.best and result.short_of_best:
        _show_best_plan(result.best)


def show_small_print(sentences: Iterable[str]) -> None:
    for sentence in sentences:
        terminal.say(sentence, "dim")


def place(site: Record, heading: str) -> dict[str, str]:
    return {heading: words.site_name(site), "Lat, lon": f"{site['lat']:.5f}, {site['lon']:.5f}"}


def _show_sites(result: Result) -> None:
    """In one table, if the terminal has room. Else the new sites, and then the terms of all."""
    keys, texts = ("capacity", "site_cost", "supply_trip", "closed"), ["Site", "Plan", "Size"]
    has_terms = any(site.get(key) for site in result.site_records for key in keys)
    trips = _trip_rows(result)
    new = trips[: len(result.site_tables[0].records)]
    every = _term_rows(result) if has_terms or not new else []
    both = [{**terms, **own} for terms, own in zip(every, trips, strict=False)]
    both = [{key: row[key] for key in _ORDER if key in row} for row in both]
    if new and 0 < len(both) <= MOST_SITES and terminal.has_room_for(both):
        terminal.show_table(both, words=texts)
        _explain_worth(result, new)
    else:
        if new:
            _show_first(new, ["Site"], "sites.csv")
            _explain_worth(result, new)
        if len(every) > MOST_SITES:
            every.sort(key=lambda row: (row["Plan"] == "stays", row["Plan"] == "opens"))
        if every:
            _show_first(every, texts, "summary.json")
    if any(row["Was"] for row in every):
        terminal.say(
            f"Was: how full it is today{', limits ignored' * result.today.ignores_limits}.", "dim"
        )


def _trip_rows(result: Result) -> list[dict[str, str]]:
    """By site, the new ones first."""

    def own(site: Record, text: str) -> str:
        if site.get("enlarges"):
            return f"see {site['enlarges']}"
        return "" if site.get("closed") else text

    sites, worth = result.site_records, opening_texts(result)
    places = [place(site, "Site") for site in sites[: len(worth)]]
    places += [{"Lat, lon": ""}] * (len(sites) - len(worth))
    worth += [("", "", "")] * (len(sites) - len(worth))
    columns = sites, places, demand_texts(result), trip_texts(result), worth
    return [
        {
            "#": site["label"],
            **where,
            "Demand": own(site, demand),
            "Mean trip": own(site, trip),
            "Gain": gain.replace(MISSING, ""),
            "Loss": loss.replace(MISSING, ""),
        }
        for site, where, demand, trip, (_, gain, loss) in zip(*columns, strict=True)
    ]


def _explain_worth(result: Result, rows: Sequence[Record]) -> None:
    sites = result.site_tables[0].records
    name = words.objective_name(result).lower()
    plan = "the proposal" if result.best else "this plan"
    earlier = "the existing sites and those above" if result.has_before else "the sites above"
    has_saving = any((site["loss_without"] or 0) < 0 for site in sites)
    meanings = {
        "Gain": f"Gain in {name}, when it is added to {earlier}.",
        "Loss": f"Loss in {name}, against {plan}, if it alone is dropped."
        + " Below zero, it is a saving." * has_saving,
    }
    show_small_print(text for key, text in meanings.items() if any(row[key] for row in rows))


def _term_rows(result: Result) -> list[dict[str, str]]:
    def cell(site: Record, key: str, kind: str) -> str:
        return "" if site.get(key) is None else words.value_text(site[key], kind, result)

    statuses, rows = site_statuses(result), []
    load = "Demand" if result.request.capacity.load is None else "Load"
    for site, supply in zip(result.site_records, trip_texts(result, "supply_trip"), strict=True):
        if_open = {} if site.get("closed") or site.get("enlarges") else site
        rows.append(
            {
                "#": site["label"],
                "Site": site["name"] or site["street"],
                "Plan": statuses[site["label"]] + ", required" * bool(site.get("required")),
                "Size": site.get("size") or "",
                load: cell(if_open, "load", "load"),
                "Capacity": "+" * bool(site.get("enlarges")) + cell(site, "capacity", "load"),
                "Was": "" if words.is_as_today(result) else cell(site, "fullness_before", "share"),
                "Full": cell(if_open, "fullness", "share"),
                "Supply trip": supply.replace(MISSING, "") if if_open else "",
                "Cost": cell(site, "site_cost", "money"),
            }
        )
    return rows


def _show_figures(result: Result) -> None:
    figures = [row for table in words.tables(result).values() for row in table]
    if result.has_before and not words.is_as_today(result):
        headings = ("", words.before_name(result), "After", "Change", " ")
        rows = [dict(zip(headings, row, strict=True)) for row in figures]
    else:
        rows = [{"": x.name, "Today" if result.is_today else "After": x.after} for x in figures]
    terminal.show_table(rows, words=["", " "])


def _show_best_plan(best: Result) -> None:
    rows = [
        {**place(site, "Best plan"), "Size": site["size"] or "", "Enlarges": site["enlarges"] or ""}
        for site in best.site_tables[0].records
    ]
    if rows:
        _show_first(rows, ["Best plan", "Size"], "summary.json")
    else:
        terminal.say("The best plan opens no new site.")
    if best.plan.closed:
        terminal.say(f"The best plan closes {', '.join(best.plan.closed)}.")


def _show_first(rows: Sequence[Record], texts: Sequence[str], file: str) -> None:
    terminal.show_table(rows[:MOST_SITES], words=texts)
    if len(rows) > MOST_SITES:
        terminal.say(f"... and {len(rows) - MOST_SITES:,} more in {file}")
