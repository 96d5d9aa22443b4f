"""The verdict: the best option, its margin over the next, and the futures in which it loses."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain
from typing import TYPE_CHECKING
from weakref import WeakKeyDictionary

from geochps.report.wording.figure_text import Notation, count_text, list_text, share_text
from geochps.report.wording.plan_figures import column_of, objective_name, value_text
from geochps.report.wording.proofs import stop_text
from geochps.text.units import MISSING, amount_text

if TYPE_CHECKING:
    from geochps.planning.compare.side_by_side import ComparisonResult
    from geochps.planning.compare.standings import Standing
    from geochps.planning.result import Result

_MOST_LOSSES, _MOST_NAMED = 4, 2
_NOTATIONS: WeakKeyDictionary[ComparisonResult, Notation] = WeakKeyDictionary()


def quoted(names: Iterable[str]) -> str:
    return list_text([f'"{name}"' for name in names])


def _notation(comparison: ComparisonResult) -> Notation:
    """One unit for the objective, in every table and sentence."""
    if comparison not in _NOTATIONS:
        like, of_futures = comparison.shown, (x.futures.values() for x in comparison.entries)
        values = [
            x.plan.as_read(x.objective) for x in chain(comparison.standings.values(), *of_futures)
        ]
        _NOTATIONS[comparison] = column_of(values, like.aim.figure.kind, like)
    return _NOTATIONS[comparison]


def measured(standing: Standing, comparison: ComparisonResult) -> str:
    return _notation(comparison).text(standing.plan.as_read(standing.objective))


def apart(worse_by: float, standing: Standing, comparison: ComparisonResult) -> str:
    """How far another objective is from this one: the difference of the two as they are shown."""
    notation, plan = _notation(comparison), standing.plan
    other = standing.objective + plan.question.goal.sense * worse_by
    size = abs(notation.difference(plan.as_read(other), plan.as_read(standing.objective)))
    text = notation.text(size) if size else f"<{notation.text(notation.step)}"
    return text.replace("%", " points") if notation.suffix == "%" else text


def fault_text(standing: Standing) -> str:
    """Why an option is not ranked, to follow its name. Empty if it is."""
    load = f"a load of {amount_text(standing.shortfall)}"
    if standing.lacks_headroom:
        return f"goes beyond max_fill by {load}"
    if standing.is_over:
        return f"goes beyond its limits{f' by {load}' * bool(standing.shortfall)}"
    if standing.leaves_demand:
        return f"leaves {load if standing.shortfall else 'some demand'} unserved"
    if not standing.plan.keeps_promise:
        return f"misses the service level, with {share_text(standing.plan.share_within)} in reach"
    return ""


def deeds_text(result: Result) -> str:
    """What an option does, to follow its name."""
    if not result.plan.changes_sites:
        is_as_today = result.plan is result.today or result.today is result.reassigned
        return (
            "changes nothing" if is_as_today else "keeps the sites, and shares out the demand anew"
        )
    records = {site["label"]: site for site in result.site_records}

    def called(label: str) -> str:
        site = records[label]
        name = site["name"] or site["street"] or f"site {label}"
        return f"{name} ({site['size']})" if site.get("size") else str(name)

    opened, closed, moved = result.changes
    annexes = [label for label, site in records.items() if site.get("enlarges")]
    built = [label for label in opened if label not in annexes]
    required = [called(label) for label in built if records[label].get("required")]
    deeds = {
        "enlarges": _listed([called(records[label]["enlarges"]) for label in annexes]),
        "opens": _listed([*map(called, built)], required),
        "moves": _listed([f"{called(old)} to {called(new)}" for old, new, _ in moved]),
        "closes": _listed([*map(called, closed)]),
    }
    done = [f"{verb} {sites}" for verb, sites in deeds.items() if sites]
    return ", and ".join(filter(None, [", ".join(done[:-1]), *done[-1:]]))


def _listed(sites: list[str], required: Sequence[str] = ()) -> str:
    """An option that is named after its plot must not hide that it opens more."""
    if len(sites) <= _MOST_NAMED:
        return list_text(sites)
    if 0 < len(required) <= _MOST_NAMED:
        return list_text([*required, count_text(len(sites) - len(required), "other site")])
    return count_text(len(sites), "site")


def decision(comparison: ComparisonResult) -> str:
    best, tied = comparison.recommended, comparison.tied
    if comparison.is_interrupted:
        so_far = f" The best option so far is {quoted([best])}." if best else ""
        return f"The comparison is unfinished.{so_far}"
    if best is None:
        return "No option serves all of the demand within the limits."
    if tied:
        return f"A tie between {quoted([best, *_one_for_each_plan(tied, comparison)])}."
    return f"The best option is {quoted([best])}."


def grounds(comparison: ComparisonResult) -> list[str]:
    """What the decision rests on, and what speaks against it."""
    parts = _margin, _in_futures, _unranked, _same_plans, _on_money, _cut_short
    return [text for part in parts if (text := " ".join(part(comparison)))]


def verdict(comparison: ComparisonResult) -> list[str]:
    return [decision(comparison), *grounds(comparison)]


def _one_for_each_plan(names: Iterable[str], comparison: ComparisonResult) -> list[str]:
    firsts: dict[str, str] = {}
    for name in names:
        firsts.setdefault(comparison.same_as.get(name, name), name)
    return list(firsts.values())


def _margin(comparison: ComparisonResult) -> Iterator[str]:
    best, margin, like = comparison.recommended, comparison.margin, comparison.shown
    if best is None:
        return
    standing, name = comparison.standings[best], objective_name(like).lower()
    is_share = like.aim.figure.kind == "share"
    value = measured(standing, comparison)
    figure = f"puts {value} of {name}" if is_share else f"has a {name} of {value}"
    yield f"{quoted([best]) if comparison.tied else 'It'} {deeds_text(like)}."
    said = f"It {figure}"
    if margin is None:
        yield f"{said}."
    elif not margin.amount:
        yield f"{said}, and so has {quoted([margin.over])}."
    else:
        amount = apart(margin.amount, standing, comparison)
        lead = f"{amount} more" if is_share else f"{amount} ({share_text(margin.share)}) less"
        yield f"{said}: {lead} than the next, {quoted([margin.over])}."
    yield from _why_tied(comparison)
    if lead_of_today := comparison.lead_of_today:
        amount = apart(-lead_of_today, standing, comparison)
        books = ", reassigned," * (comparison.today is not comparison.reassigned)
        yield f"But to keep today's sites{books} is better still, by {amount}."


def _why_tied(comparison: ComparisonResult) -> Iterator[str]:
    reasons: dict[str, list[str]] = {}
    for name in comparison.tied:
        regret, doubt = comparison.ranking.regrets[name], comparison.standings[name].doubt
        if math.isinf(doubt):
            reason = "is not proved, for lack of a bound"
        elif regret <= doubt:
            reason = "is within the proved gaps, so a longer search might turn the order"
        else:
            reason = "is within the proved gaps, though a longer search could not turn the order"
        if regret:
            reasons.setdefault(reason, []).append(name)
    for reason, names in reasons.items():
        yield f"Its lead over {quoted(_one_for_each_plan(names, comparison))} {reason}."


def _in_futures(comparison: ComparisonResult) -> Iterator[str]:
    best, rankings, losses = comparison.recommended, comparison.rankings, comparison.loses_in
    if best is None:
        return
    subject = quoted([best]) if comparison.tied or comparison.lead_of_today else "It"
    decided = [name for name, ranking in rankings.items() if ranking.best]
    where = _every(len(decided)) if len(decided) == len(rankings) else quoted(decided)
    if losses:
        which = f"{len(losses)} of the {len(rankings)} futures" if rankings.keys() - losses else ""
        yield f"{subject} loses in {which or _every(len(rankings))}."
        yield from (_loss(comparison, best, name) for name in losses[:_MOST_LOSSES])
        if rest := losses[_MOST_LOSSES:]:
            yield f"It also loses in {quoted(rest)}."
    elif decided:
        is_shared = any(
            comparison.others([rankings[x].order[0], *rankings[x].tied]) for x in decided
        )
        yield f"{subject} is the best{', or ties,' * is_shared} in {where}."
    if failed := [name for name in rankings if name not in decided]:
        yield f"In {quoted(failed)} no option serves all of the demand within the limits."
        yield from _least_short(comparison, best, failed[0]) if len(failed) == 1 else ()
    safest = comparison.least_regret
    if safest and comparison.others([safest]):
        worst = worst_regret(safest, comparison)
        behind = "the best" if worst == "none" else f"at most {worst} behind the best"
        yield f"{quoted([safest])} has the least regret: it is {behind} in {where}."


def worst_regret(name: str, comparison: ComparisonResult) -> str:
    if (future := comparison.worst_futures.get(name)) is None:
        return MISSING
    regret = comparison.rankings[future].regrets[name]
    return apart(-regret, comparison[name].futures[future], comparison) if regret else "none"


def _every(count: int) -> str:
    return {1: "the one future", 2: "both futures"}.get(count, f"all {count} futures")


def _loss(comparison: ComparisonResult, best: str, future: str) -> str:
    ranking, standing = comparison.rankings[future], comparison[best].futures[future]
    winner = quoted(ranking.order[:1])
    if fault := fault_text(standing):
        return f"In {quoted([future])} it {fault}, and {winner} is the best."
    regret = apart(-ranking.regrets[best], standing, comparison)
    return f"In {quoted([future])}, {winner} beats it by {regret}."


def _least_short(comparison: ComparisonResult, best: str, future: str) -> Iterator[str]:
    standings = {name: comparison[name].futures[future] for name in comparison.ranking.order}
    least = min(standings, key=lambda name: standings[name].shortfall)
    yield f"There {quoted([best])} {fault_text(standings[best])}."
    if standings[least].shortfall < standings[best].shortfall * (1 - 1e-6):
        yield f"{quoted([least])} {fault_text(standings[least])}."


def _unranked(comparison: ComparisonResult) -> Iterator[str]:
    for name in _one_for_each_plan(comparison.standings, comparison):
        if fault := fault_text(comparison.standings[name]):
            yield f"{quoted([name])} is not ranked, since it {fault}."
    if none := [entry.name for entry in comparison.entries if not entry.result]:
        yield f"{quoted(none)} {'has' if len(none) == 1 else 'have'} no plan."


def _same_plans(comparison: ComparisonResult) -> Iterator[str]:
    for first in dict.fromkeys(comparison.same_as.values()):
        twins = [name for name, other in comparison.same_as.items() if other == first]
        verb = "comes" if len(twins) == 1 else "come"
        yield f"{quoted(twins)} {verb} to the same plan as {quoted([first])}."


def _on_money(comparison: ComparisonResult) -> Iterator[str]:
    like, order = comparison.shown, comparison.ranking.order
    if like.question.goal.priced or not order:
        return
    plans = {name: comparison.standings[name].plan for name in order}
    said = f"The options are ranked by {objective_name(like).lower()}, not by money"
    totals = {
        x: plan.money.total for x, plan in plans.items() if plan.money and not plan.unassigned.any()
    }
    cheapest = min(totals, key=totals.__getitem__, default=None)
    if cheapest and comparison.others([cheapest]):
        total = value_text(totals[cheapest], "money", like)
        yield f"{said}: {quoted([cheapest])} costs least, {total}."
        yield 'To rank by money, set objective = "cost".'
    elif not like.plan.money and len({plan.is_open.sum() for plan in plans.values()}) > 1:
        yield f"{said}, so a further site counts as free."


def _cut_short(comparison: ComparisonResult) -> Iterator[str]:
    if names := [name for name, x in comparison.results.items() if stop_text(x.proof.stopped)]:
        searches = count_text(len(names), "option")
        yield f"The search was cut short for {searches}, {quoted(names)}; more time may do better."
