"""The sheets that finance audits: each site's costs in whole cents, and formulas over them."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from xlsxwriter.utility import xl_rowcol_to_cell as cell

from geochps.arrays import Floats
from geochps.planning.judge.assessment import Assessment
from geochps.planning.judge.figures import FIGURES, Figure
from geochps.planning.option_groups.money_options import USUAL_YEARS
from geochps.planning.result import Result
from geochps.report.files.spreadsheet import Cents, Formula, Heading, Share, Sheet, sum_of
from geochps.report.wording import plan_figures as words
from geochps.report.wording.consequences import site_statuses

_FIGURES = {figure.key.removeprefix("money."): figure for figure in FIGURES}
_ONE_OFF = "one_off_yearly"
_NOTHING = Cents(0)
_KINDS = ("sites", "trips", "supply", "handling", _ONE_OFF)


def kinds_of(results: Sequence[Result]) -> dict[str, str]:
    """The kinds of cost that any of these plans has a price for, each with its label."""

    def is_priced(figure: Figure) -> bool:
        return not figure.needs or any(x.question.has_any(*figure.needs) for x in results)

    return {x: words.label(_FIGURES[x], results[0]) for x in _KINDS if is_priced(_FIGURES[x])}


def site_costs(network: Assessment) -> dict[str, Floats]:
    """By kind and site, in cents that add up to the rounded total. "one_off" is what is paid."""
    exact, money = network.money_by_site, network.money
    assert money
    exact = exact | {_ONE_OFF: exact["one_off"] / money.annuity}
    totals = _cents(100 * np.array([exact[kind].sum() for kind in _KINDS]), 100 * money.total)
    of_kind = dict(zip(_KINDS, totals, strict=True), one_off=100 * money.one_off)
    return {kind: _cents(100 * exact[kind], total) / 100 for kind, total in of_kind.items()}


def _cents(parts: Floats, total: float) -> Floats:
    """The parts that lose most by rounding down are rounded up, until they make the total."""
    whole = np.floor(parts)
    whole[
        np.argsort(whole - parts, kind="stable")[: max(round(round(total) - whole.sum()), 0)]
    ] += 1
    return whole


def with_unit(heading: str, unit: str) -> str:
    return f"{heading} ({unit})" if unit else heading


class CostSheets:
    """Costs has a row for each site, and Saving sums them. For a plan that has prices."""

    def __init__(self, result: Result) -> None:
        self._result, self._kinds = result, kinds_of([result])
        self._networks = {"before": result.today} if result.has_before else {}
        self._networks["after"] = result.plan
        # To leave demand out is no saving.
        self._has_saving = result.figures["money.yearly_saving"].after is not None
        self._count = len(result.plan.sites)
        self._columns: dict[str, list[Any]] = {}
        self._headings: list[str] = []
        self._fill_columns()
        self._rows: list[list[Any]] = []
        self._places: dict[str, int] = {}
        self._fill_saving()

    @property
    def sheets(self) -> list[Sheet]:
        rows = [list(row) for row in zip(*self._columns.values(), strict=True)]
        totals = [self._total(key) for key in list(self._columns)[self._texts :]]
        footer = [Heading("Total"), *[None] * (self._texts - 1), *(x.bold for x in totals)]
        return [Sheet("Saving", (), self._rows), Sheet("Costs", self._headings, rows, footer)]

    @property
    def saving(self) -> Formula | None:
        """For another sheet."""
        if not self._has_saving:
            return None
        saving = self._at("total", 3)
        return saving._replace(text=f"Saving!{saving.text}")

    def _fill_columns(self) -> None:
        result, plan, sign = self._result, self._result.plan, self._result.question.currency

        def add(key: str, heading: str, values: Any, unbuilt: float = _NOTHING) -> None:
            values = list(values)
            self._columns[key] = values + [unbuilt] * (self._count - len(values))
            self._headings.append(heading)

        records = {site["label"]: site for site in result.site_records}
        labels, statuses = plan.labels[:-1], site_statuses(result)
        add("label", "Site", labels)
        add("name", "Name", (words.site_name(records[x]) for x in labels))
        add("status", "Status", (statuses[x] for x in labels))
        if result.question.sizes:
            add("size", "Size", plan.size_names)
        self._texts = len(self._columns)
        for when, network in self._networks.items():
            add(f"load {when}", f"Load {when}", network.load.tolist(), 0.0)
            costs, first = site_costs(network), len(self._columns)
            for kind, label in self._kinds.items():
                if kind != _ONE_OFF or when == "after":
                    add(
                        f"{kind} {when}",
                        with_unit(f"{label} {when}", sign),
                        map(Cents, costs[kind]),
                    )
            parts = zip(*list(self._columns.values())[first:], strict=True)
            totals = (sum_of(row, first, x, across=True) for row, x in enumerate(parts, 1))
            add(f"total {when}", with_unit(f"Total cost {when}", sign), totals)
        if self._has_saving:
            keys = "total before", "total after"
            places = [list(self._columns).index(key) for key in keys]
            savings = (
                Formula("-".join(cell(row, x) for x in places), round(was.value - now.value, 2))
                for row, (was, now) in enumerate(zip(*map(self._columns.get, keys), strict=True), 1)
            )
            add("saving", with_unit("Saving", sign), savings)
        if _ONE_OFF in self._kinds:
            add("one_off after", with_unit("Paid once", sign), map(Cents, costs["one_off"]))

    def _total(self, key: str, sheet: str = "") -> Formula:
        if key not in self._columns:
            return Formula("0", 0.0)
        return sum_of(1, list(self._columns).index(key), self._columns[key], sheet)

    def _add(self, key: str, label: str, *cells: Any) -> None:
        self._places[key] = len(self._rows)
        self._rows.append([label, *cells])

    def _at(self, key: str, column: int) -> Formula:
        """A cell of Saving, as a formula that names it."""
        row = self._places[key]
        value = self._rows[row][column]
        return Formula(cell(row, column), value.value if isinstance(value, Formula) else value)

    def _add_costs(self, key: str, label: str, before: Any, after: Formula) -> None:
        self._add(key, label, before if self._result.has_before else None, after)
        if self._has_saving:
            saving = _difference(self._at(key, 1), self._at(key, 2))
            self._rows[-1].append(saving.bold if after.is_bold else saving)

    def _fill_saving(self) -> None:
        result, sign = self._result, self._result.question.currency
        headings = [with_unit("Costs", sign), words.before_name(result), "After"]
        self._rows.append(list(map(Heading, headings + ["Saving"] * self._has_saving)))
        for kind, label in self._kinds.items():
            before, after = (self._total(f"{kind} {x}", "Costs") for x in ("before", "after"))
            self._add_costs(kind, label, before, after)
        before, after = (
            sum_of(1, column, [row[column] or _NOTHING for row in self._rows[1:]]).bold
            for column in (1, 2)
        )
        self._add_costs("total", Heading("Total cost"), before, after)
        if result.question.has_any(*_FIGURES["npv"].needs):
            self._fill_investment()
        if self._has_saving and result.today is not result.reassigned:
            self._fill_reassigning()
        self._rows += [[], *([remark] for remark in self._remarks())]

    def _fill_investment(self) -> None:
        money = self._result.request.money
        self._rows += [[], [Heading("As an investment")]]
        self._add("once", "Paid once", self._total("one_off after", "Costs"))
        self._add("years", "Years", money.years or USUAL_YEARS)
        self._add("rate", "Discount rate", Share(money.discount or 0))
        years, rate = (self._at(key, 1).text for key in ("years", "rate"))
        annuity = Formula(f"-PV({rate},{years},1)", money.annuity, "ratio")
        self._add("annuity", "Present value of 1 a year", annuity)
        if self._has_saving:
            saving = self._at("total", 3)
            if _ONE_OFF in self._kinds:
                saving = _difference(saving, self._at(_ONE_OFF, 3))
            self._add("yearly", "Yearly saving, without one-off costs", saving)
            is_reassigned = self._result.today is not self._result.reassigned
            self._add_returns("yearly", " with reassigning" * is_reassigned)

    def _add_returns(self, key: str, which: str) -> None:
        once, annuity, yearly = (self._at(x, 1) for x in ("once", "annuity", key))
        if once.value and yearly.value > 0:
            payback = Formula(f"{once.text}/{yearly.text}", once.value / yearly.value, "ratio")
            self._add("payback", f"Payback{which} (years)", payback)
        text = f"{annuity.text}*{yearly.text}-{once.text}"
        worth = Formula(text, annuity.value * yearly.value - once.value)
        self._add("npv", f"Net present value{which}", worth)

    def _fill_reassigning(self) -> None:
        """Reassigning costs nothing, and must not pay for a site."""
        best = self._result.reassigned
        if best.ignores_limits or not best.money or best.unassigned.any():
            return
        self._rows += [[], [Heading("Reassigning, and the change of sites")]]
        self._add(
            "best", "Total cost of today's sites, reassigned", Cents(round(best.money.total, 2))
        )
        alone = _difference(self._at("total", 1), self._at("best", 1))
        self._add("alone", "Saving by reassigning alone", alone)
        beyond = _difference(self._at("total", 3), self._at("alone", 1))
        self._add("beyond", "Saving beyond reassigning", beyond)
        if "yearly" in self._places:
            yearly = _difference(self._at("yearly", 1), self._at("alone", 1))
            self._add("further", "Yearly saving beyond reassigning", yearly)
            self._add_returns("further", " beyond reassigning")

    def _remarks(self) -> Iterator[str]:
        result = self._result
        yield "Each total is a formula over the sheet Costs. A rise is a negative saving."
        yield "Costs are rounded so that they add up, which may move one of them by 0.01."
        if not result.has_before:
            yield "There are no existing sites, so there is no saving."
        elif not self._has_saving:
            yield "Part of the demand has no site and is not costed, so no saving is given."
        elif result.today.ignores_limits:
            yield "Today's sites miss a limit or a promise, and are costed all the same."
        if (result.plan.host >= 0).any():
            yield "An enlargement has its own fixed costs. Its load is in the site it enlarges."


def _difference(first: Formula, second: Formula) -> Formula:
    return Formula(f"{first.text}-{second.text}", round(first.value - second.value, 2))
