"""The currencies that are known in a typed sum or a cell, and how each is shown."""

import re
from collections.abc import Iterable

SIGN = r"[$£¥\u20a0-\u20bf]"
_SPELLINGS = {
    "€": ("EUR", "EURO", "EUROS"), "$": ("USD", "US$"), "£": ("GBP",), "R$": ("BRL",),
    "₹": ("INR",), "zł": ("PLN",), "Kč": ("CZK",), "Ft": ("HUF",), "lei": ("RON",),
    "Rs": (), "kr": (),
}  # fmt: skip
SAME_CURRENCY = {key: sign for sign, keys in _SPELLINGS.items() for key in (sign.upper(), *keys)}
_CODES = ("CHF", "CAD", "AUD", "NZD", "JPY", "CNY", "MXN", "CLP", "ZAR", "SEK", "NOK", "DKK", "TRY")
_WORDS = "|".join((*filter(str.isalpha, SAME_CURRENCY), *_CODES))
CURRENCY = rf"[A-Z]{{0,2}}{SIGN}|(?:{_WORDS})(?![^\W\d])\.?"  # in any case
# In 20k€ the k is a multiple, and no part of the sign.
_IN_A_SUM = re.compile(rf"(?<![^\W\d])(?!(?:k|mn?|bn?){SIGN})(?:{CURRENCY})|{SIGN}", re.IGNORECASE)
_SHARED_SIGNS = {
    "$": ("R$", "A$", "C$", "NZ$", "CAD", "AUD", "NZD", "MXN", "CLP"),
    "¥": ("JPY", "CNY"), "kr": ("SEK", "NOK", "DKK"), "Rs": ("₹",),
    "A$": ("AUD",), "C$": ("CAD",), "NZ$": ("NZD",),
}  # fmt: skip


def distinct_currencies(signs: Iterable[str]) -> list[str]:
    """Less each sign that may stand for another of them, as $ does for CAD."""
    seen = set(signs)
    return sorted(sign for sign in seen if seen.isdisjoint(_SHARED_SIGNS.get(sign, ())))


def shown(currency: str) -> str:
    """One spelling for each: "eur" is "€", and "chf" is "CHF"."""
    key = currency.upper().rstrip(".")
    return SAME_CURRENCY.get(key, key)


def split_currency(text: str) -> tuple[str, str | None]:
    """A typed sum without its currency, and that currency as it is shown."""
    found = _IN_A_SUM.search(text)
    if found is None:
        return text, None
    return f"{text[: found.start()]} {text[found.end() :]}", shown(found[0])
