"""The sheet Inputs: the files with totals to check them by, and what the figures assume."""

from collections.abc import Iterator
from typing import Any

from geochps.options import declared
from geochps.planning.option_groups.money_options import USUAL_YEARS
from geochps.planning.request import SITE_AMOUNTS, StudyOptions
from geochps.planning.result import Result
from geochps.planning.terms.prices import Price
from geochps.report.files.spreadsheet import Heading, Share, Sheet
from geochps.report.wording.money_and_tours import basis
from geochps.report.wording.plan_figures import unit_of
from geochps.spelling import as_flag, spelled, worded
from geochps.storage.plain_data import plain
from geochps.text.units import reading_unit

Rows = Iterator[list[Any]]
_SHARES = ("discount", "max_fill", "service")


def input_sheet(result: Result, settings: dict[str, Any]) -> Sheet:
    parts = {
        ("Input", "File", "Rows", "Columns of amounts"): _files(result),
        ("Demand", "Amount"): _demand(result),
        ("Price", "Amount"): _prices(result),
        ("Assumption", "Value", "Meaning"): _assumptions(settings),
        ("Basis",): ([sentence] for sentence in basis(result)),
    }
    if sizes := result.question.sizes:
        nouns = (SITE_AMOUNTS[name].noun.capitalize() for name in sizes.amounts)
        table = zip(sizes.names, *(x.tolist() for x in sizes.amounts.values()), strict=True)
        parts["Size", *nouns] = map(list, table)
    rows: list[list[Any]] = []
    for headings, part in parts.items():
        if lines := list(part):
            rows += [list(map(Heading, headings)), *lines, []]
    return Sheet("Inputs", (), rows[:-1])


def _files(result: Result) -> Rows:
    inputs = result.question.study.inputs
    yield ["streets", inputs.streets.label, None, None]
    for role, layer in inputs.layers.items():
        columns = dict.fromkeys([*layer.weights, *layer.quantity_columns.values()])
        yield [role, layer.label, len(layer.ids), ", ".join(filter(None, columns))]
    for name in ("locations", "sizes"):
        if label := result.settings.get(name):
            yield [name, label, None, None]


def _demand(result: Result) -> Rows:
    """From the sum of the user's column to what is planned for."""
    question, weight = result.question, result.question.column or "rows"
    total = float(question.study.inputs.layers["demand"].weights[question.column].sum())
    yield [f"Total {weight}, as read", total]
    if factor := result.request.weighing.scale_demand:
        yield [f"Scaled by {factor:g}", total * factor]
    yield ["Left out", float(question.unserved_weight)]
    yield ["On the streets", float(question.weights.sum())]
    if unassigned := float(result.plan.unassigned.sum()):
        yield ["Of which with no site", unassigned]


def _prices(result: Result) -> Rows:
    question, money = result.question, result.request.money
    if not result.plan.money:
        yield ["No prices were given, so there are no sheets of costs and saving."]
        return
    yield ["Currency", question.currency or None]
    yield from _rates(
        "A vehicle" if question.estimate else "A unit of weight", question.price, result
    )
    if result.request.has_any("supply"):
        yield from _rates("Supply of a unit of weight", question.supply_price, result)
    if question.has_any(
        "opening_cost", "opening_cost_column", "closing_cost", "closing_cost_column"
    ):
        yield ["Years for one-off costs", money.years or USUAL_YEARS]
        yield ["Discount rate", Share(money.discount or 0)]


def _rates(what: str, price: Price, result: Result) -> Rows:
    size, name = reading_unit(1e9, unit_of(result, "m"))
    for unit, rate in ((name, price.per_metre * size), ("hour", price.per_second * 3600)):
        if rate:
            yield [f"{what}, per {unit}", float(f"{rate:.12g}")]


def _assumptions(settings: dict[str, Any]) -> Rows:
    for each in declared(StudyOptions):
        if (value := plain(settings.get(each.name))) is None or each.is_path:
            continue
        if isinstance(value, list):
            value = ", ".join(map(str, value))
        with spelled(as_flag):
            meaning = worded(each.help)
        yield [each.name, Share(value) if each.name in _SHARES else value, meaning]
