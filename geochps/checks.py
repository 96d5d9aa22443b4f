"""Checks of single values. `name` is what the message calls the value."""

import math
from collections.abc import Collection, Sequence
from numbers import Integral, Real

from geochps.errors import InputError
from geochps.spelling import mention

MOST_SIZES = 20  # that a new site may choose from


def check_whole(name: str, value: object, least: int) -> None:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"{name} must be a whole number, at least {least}, not {value!r}.")


def check_number(name: str, value: object, least: float, most: float = math.inf) -> None:
    if not (isinstance(value, Real) and math.isfinite(value) and least <= float(value) <= most):
        span = f"at least {least:g}" if math.isinf(most) else f"from {least:g} to {most:g}"
        raise InputError(f"{name} must be a number, {span}, not {value!r}.")


def check_choice(name: str, value: object, choices: Collection[str]) -> None:
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"{name} must be one of {', '.join(choices)}; got {value}.")


def check_distinct(name: str, values: Sequence[object]) -> None:
    for position, value in enumerate(values):
        if value in values[:position]:
            raise InputError(f"{mention(name, value)} is given twice. Give it once.")
