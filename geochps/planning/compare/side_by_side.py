"""What the options of a comparison say together."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import Any, NamedTuple

from geochps.planning.compare.agenda import Alternative, Forecast
from geochps.planning.compare.changeable import CHOOSING, PLACES
from geochps.planning.compare.ranking import Ranking, is_same_plan, ranked
from geochps.planning.compare.standings import Standing
from geochps.planning.judge.assessment import Assessment
from geochps.planning.request import ONE_OFF_COSTS
from geochps.planning.result import Result
from geochps.planning.study_file.reading import StudyFile
from geochps.storage.format_version import FORMAT_VERSION
from geochps.storage.plain_data import plain

# An option that changes only these has the same today as the study.
_OF_NEW_SITES = {
    *(*CHOOSING, *PLACES, *ONE_OFF_COSTS),
    *("reassign", "capacity", "site_cost", "service", "within"),
}


@dataclass(frozen=True, eq=False)
class Entry:
    """A row of the table: an option with its plan, or with the reason why it has none."""

    option: Alternative
    result: Result | None
    reason: str
    standing: Standing | None = None
    futures: Mapping[str, Standing] = field(default_factory=dict)

    @property
    def name(self) -> str:
        return self.option.name


class Margin(NamedTuple):
    """Of the best option over the next that comes to another plan."""

    over: str
    amount: float
    share: float


@dataclass(frozen=True, eq=False)
class ComparisonResult:
    file: StudyFile
    entries: Sequence[Entry]
    futures: Sequence[Forecast]
    own_warnings: tuple[str, ...]
    seconds: dict[str, float]
    is_interrupted: bool  # before every search had ended

    def __getitem__(self, name: str) -> Entry:
        return next(entry for entry in self.entries if entry.name == name)

    @cached_property
    def results(self) -> dict[str, Result]:
        """Of the options that have a plan."""
        return {entry.name: entry.result for entry in self.entries if entry.result}

    @cached_property
    def standings(self) -> dict[str, Standing]:
        return {entry.name: entry.standing for entry in self.entries if entry.standing}

    @cached_property
    def ranking(self) -> Ranking:
        return ranked(self.standings)

    @cached_property
    def rankings(self) -> dict[str, Ranking]:
        """By future."""
        planned = [entry for entry in self.entries if entry.result]
        return {y.name: ranked({x.name: x.futures[y.name] for x in planned}) for y in self.futures}

    @property
    def recommended(self) -> str | None:
        """None if every option leaves load unserved, or breaks its promise."""
        return self.ranking.best

    @property
    def shown(self) -> Result:
        """The plan that stands for them all."""
        return self.results[self.recommended or next(iter(self.results))]

    @cached_property
    def same_as(self) -> dict[str, str]:
        """For each option that comes to the plan of an earlier one, the first of those."""
        plans, same = {name: x.plan for name, x in self.results.items()}, {}
        for name, plan in plans.items():
            if (first := next(x for x in plans if is_same_plan(plans[x], plan))) != name:
                same[name] = first
        return same

    def others(self, names: Sequence[str]) -> list[str]:
        """Those of these options whose plan is not the recommended one."""
        best = self.same_as.get(self.recommended or "", self.recommended)
        return [name for name in names if self.same_as.get(name, name) != best]

    @cached_property
    def margin(self) -> Margin | None:
        if (name := next(iter(self.others(self.ranking.order)), None)) is None:
            return None
        amount, whole = self.ranking.regrets[name], self.standings[name].objective
        return Margin(name, amount, amount / whole if whole else float(amount > 0))

    @property
    def tied(self) -> list[str]:
        return self.others(self.ranking.tied)

    @property
    def loses_in(self) -> list[str]:
        """The futures in which the recommended option is behind another, and not in a tie."""
        best = self.recommended
        return [name for name, x in self.rankings.items() if best and x.best and x.is_behind(best)]

    def _regret_as_read(self, name: str, future: str) -> float:
        """A mean trip does not grow with the volume, as the objective does."""
        return self[name].futures[future].plan.as_read(self.rankings[future].regrets[name])

    @cached_property
    def worst_futures(self) -> dict[str, str]:
        """Where each regrets most, of the options that count now and wherever any does."""
        rankings = {future: x for future, x in self.rankings.items() if x.order}
        return {
            name: max(rankings, key=partial(self._regret_as_read, name))
            for name in self.ranking.order
            if rankings and all(name in x.regrets for x in rankings.values())
        }

    @property
    def least_regret(self) -> str | None:
        worst = self.worst_futures
        return min(worst, key=lambda name: self._regret_as_read(name, worst[name]), default=None)

    @cached_property
    def _with_the_studys_today(self) -> Result | None:
        """One that changes nothing comes first: its search may have shared the demand better."""
        results = [x.result for x in self.entries if x.result and self._has_the_studys_today(x)]
        return min(results, key=lambda x: x.plan is not x.reassigned, default=None)

    @property
    def today(self) -> Assessment | None:
        """What gains are counted from. None if today's sites cannot serve the demand."""
        return _if_whole(result.today) if (result := self._with_the_studys_today) else None

    @property
    def reassigned(self) -> Assessment | None:
        """The same, with the demand shared out as is best."""
        return _if_whole(result.reassigned) if (result := self._with_the_studys_today) else None

    def _has_the_studys_today(self, entry: Entry) -> bool:
        own = entry.option.keys.items()
        return all(key in _OF_NEW_SITES or x == self.file.keys.get(key) for key, x in own)

    def gain(self, name: str) -> float | None:
        """How much better an option's objective is than today's. To serve less is no gain."""
        standing = self.standings.get(name)
        if not (self.today and standing and standing.counts):
            return None
        return self.results[name].gain(self.today.objective, standing.objective)

    @property
    def lead_of_today(self) -> float:
        """Over the best option. Today's sites may have one only if no option keeps them."""
        kept, best = self.reassigned, self.recommended
        if not (kept and best) or kept.ignores_limits or not self.results[best].plan.changes_sites:
            return 0.0
        lead = self.results[best].gain(self.standings[best].objective, kept.objective) or 0.0
        return lead if lead > 1e-9 * abs(kept.objective) else 0.0

    def _shared(self, of: Callable[[Result], tuple[str, ...]]) -> tuple[str, ...]:
        """Each sentence once. One that holds only for some options names them."""
        said: dict[str, list[str]] = {}
        for name, result in self.results.items():
            for sentence in of(result):
                said.setdefault(sentence, []).append(f'"{name}"')
        return tuple(
            sentence if len(names) == len(self.results) else f"{', '.join(names)}: {sentence}"
            for sentence, names in said.items()
        )

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        return (*self._shared(lambda result: result.warnings), *self.own_warnings)

    @cached_property
    def notes(self) -> tuple[str, ...]:
        return self._shared(lambda result: result.notes)

    @cached_property
    def summary(self) -> dict[str, Any]:
        """Ready for JSON."""
        return plain(
            {
                "format_version": FORMAT_VERSION,
                "title": self.shown.request.showing.title,
                "ranked_by": self.shown.question.goal.name,
                "unit": self.shown.request.trips.unit,
                "recommended": self.recommended,
                "margin": self.margin and self.margin._asdict(),
                "tied_with": self.tied,
                "loses_in": self.loses_in,
                "least_regret": self.least_regret,
                "options": [self._of_option(entry) for entry in self.entries],
                **{key: getattr(self, key) for key in ("notes", "warnings", "seconds")},
            }
        )

    def _of_option(self, entry: Entry) -> dict[str, Any]:
        name = entry.name
        return {
            "name": name,
            "reason": entry.reason or None,
            "same_as": self.same_as.get(name),
            "gain": self.gain(name),
            **_figures(entry.standing, self.ranking.regrets.get(name)),
            "futures": [
                {"name": future, **_figures(x, self.rankings[future].regrets.get(name))}
                for future, x in entry.futures.items()
            ],
            "plan": entry.result and entry.result.summary,
        }


def _if_whole(today: Assessment) -> Assessment | None:
    """Sites that miss only the headroom or the service level do serve everyone."""
    is_whole = today.question.goal.needs_reach or not today.unassigned.any()
    copes = not today.ignores_limits or (today.shortfall and today.shortfall.term)
    return today if len(today.sites) and is_whole and copes else None


def _figures(standing: Standing | None, regret: float | None) -> dict[str, Any]:
    plan = standing.plan if standing else None
    return {
        "objective": plan and plan.objective,
        "shortfall": standing and float(standing.shortfall),
        "regret": regret,
        "total_cost": plan and plan.money and plan.money.total,
        "share_within": plan and plan.share_within,
        "uses_headroom": standing and standing.uses_headroom,
    }
