"""Which column names speak of a count, and which of a rate, an error, a year or an id."""

import re
from itertools import pairwise

from geochps.inputs.meaning.headers import fold, uncut, words

# A column with one of these as its whole name is the weight, whatever it holds.
SURE_NAMES = {"weight", "demand", "population"}
# These make a weight only as a whole name: total_area is none.
WHOLE_NAMES = {"w", "wt", "n", "total", "value", "valor"}
OFTEN_CUT = (
    *("population", "demand", "weight", "households", "residents", "customers"),
    *("density", "percent", "share", "ratio", "rate", "year", "growth", "change", "error"),
)
COUNT_WORD = re.compile(
    "weights?|peso|poids|gewicht|demand[ae]?|procura|nachfrage|bedarf"
    "|(?:tot|total)?pop(?:tot|total)?|populations?|populacao|poblacion|popolazione|bevolkerung"
    "|people|persons|residente?s|inhabitants|habitante?s|individuos|einwohner|inwoners|households"
    "|customers|clients|clientes|kunden|orders|pedidos|deliveries|shipments|parcels|packages"
    "|pallets|units|visits|trips|jobs|employees|patients|students|sales|revenue|vendas|ventas"
    "|umsatz|volumen?|quantity|qty|quantidade|cantidad|menge|anzahl|amount|count|tonnage|tonnes"
    "|tons|kg|население|人口"
)
# A column of numbers with only such words is not even offered as the weight.
DESCRIPTION = re.compile(
    "area|length|leng|perimeter|density|dens|rank|class|type|category|group|level|floor|index"
    "|unnamed|column|date|time|phone|tel|zip|zipcode|postcode|postal|plz|cep|fips|district|region"
    "|z|alt|altitude|elevation|ele|height|accuracy|precision|confidence|lat|lon|lng|latitude"
    "|longitude|km|sq|sqkm|sqmi|ha|hectares?|acres?|growth|change|ratio"
)
# With one of these, a name such as pct_pop or pop_moe is offered but never picked.
DERIVED = re.compile(
    r"pct\w*|perc\w*|porc\w*|pourc\w*|prozent|proz|pc|pp|prc|share|shr|anteil|quote|part|prop\w*"
    r"|frac\w*|rates?|rt|taxa|tasa|taux|capita|densi\w+|dichte|den|dns|mi|miles?|psm|sqm|sqft"
    r"|median|med|min|max|norm\w*|scaled|log|ln|score|idx|indice|percentile|[dq]\w+ile|zscore"
    r"|moe|margin|err|errors?|se|sd|std\w*|stderr|var|variance|cv|ci|lower|upper|lcl|ucl|lb|ub"
    "|chg|diff|delta|trend|yoy|cagr|age|income|price|size|tax|flag|status|source|src|vintage"
    "|ids?|oid|fid|uid|gid|code|key|ref|join|joined|left|right|row|seq|has|is"
)
MEANS = {"avg", "average", "mean", "media", "moyenne", "durchschnitt"}
PER = {"per", "por", "par", "pro", "je"}
PERIOD = re.compile(
    "day|week|wk|month|mo|quarter|qtr|year|yr|annum|fy|dia|semana|mes|ano|jour|mois|an|annee"
    "|tag|woche|monat|jahr"
)
EACH_PERIOD = {"daily", "weekly", "monthly", "quarterly", "yearly", "annual"}
BEFORE_A_SPAN = PER | {"a", "last", "this", "next", "prev", "previous", "prior", "past", "current"}

_SPAN = rf"(?:{PERIOD.pattern}|hour|hr|h|shift|night|weekday|season)s?"
_ROW = (
    "customer|client|store|shop|site|outlet|branch|location|address|point|zone|cell|pixel|block"
    "|tract|postcode|delivery|drop|stop"
)
# Phrases that sound derived and leave a count a count: pallets_week, working_age_population.
HARMLESS = re.compile(
    rf"\b(?:(?:(?:{'|'.join(sorted(PER))}) )?(?:(?:\d+ |working |business )?{_SPAN}(?! of)|{_ROW})"
    r"|(?:working|school|voting|retirement|(?:over|under) \d+) age|age(?= \d| over| under)"
    r"|(?:low|lower|middle|upper|high) income|(?:ex|excl|inc|incl|before|after|pre|net of) tax"
    r"|(?<!pop )(?<!population )lb|(?<=pop )max|normal|scaled|joined|left|right"
    r"|prop(?:erty|erties|ane)|^(?:part|med|pro))\b"
    r"|(?:(?<=pop )|(?<=population )|(?<=demand ))size$|(?<=demand )rate$"
    r"|\b(?:max|avg|average|mean)(?= demand)|(?<=demand )(?:max|avg|average|mean)$"
    r"|(?:(?<=qty )|(?<=quantity )|(?<=menge ))pc$|(?:(?<=sales )|(?<=revenue ))(?:\w{3} )?m$"
)
OTHER_COUNTS = re.compile(
    "boxes|cartons|cases|crates|totes|containers|teu|loads|truckloads|consignments|drops|stops"
    "|pickups|items|pieces|pcs|lbs?|kgs|kilos|litres|liters|gallons|dwellings|homes|families|adults"
    "|children|pupils|workers|visitors|passengers|subscribers|paletten|pakete|sendungen"
    "|lieferungen|bestellungen|auftrage|haushalte|palettes|commandes|colis|livraisons|menages"
    "|paletes|palets|encomendas|entregas|envios|cajas|caixas|hogares|ordini|abitanti|consegne"
)
PLAIN_WORDS = WHOLE_NAMES | EACH_PERIOD | BEFORE_A_SPAN | {"ytd", "q", "p", "pw", "pa", "peak"}
PLAIN_WORDS |= {"m", "t", "l", "cbm", "ft", "cu", "cubic", "k", "eur", "usd", "gbp"}
PLAIN_WORDS |= {"in", "of", "num", "gross", "net"}
_AREA_OF = re.compile(r"^(?:district|region|zip(?: ?code)?|postcode) | by \w+$")
# The greatest number of a period, where sales_month may as well say when as how much.
_CALENDAR = {"year": 99, "yr": 99, "fy": 99, "month": 12, "mo": 12, "quarter": 4, "qtr": 4}


def speaks_of_a_count(name: str) -> bool:
    return fold(name) in WHOLE_NAMES or any(map(COUNT_WORD.fullmatch, uncut(name, OFTEN_CUT)))


def is_only_a_count(name: str) -> bool:
    """Whether the name says nothing more, as total_pop_2020 does."""
    return all(
        word.isdigit() or word in WHOLE_NAMES | EACH_PERIOD or COUNT_WORD.fullmatch(word)
        for word in uncut(name, OFTEN_CUT)
    )


def without_harmless(name: str) -> str:
    """The name less what only says when, in which unit or of whom the count is."""
    text = _spelt_out(name)
    parts = HARMLESS.sub(" ", text).split()
    over_time = re.search(rf"\b{_SPAN}\b", text) or EACH_PERIOD.intersection(parts)
    return " ".join(word for word in parts if not (over_time and word in MEANS))


def is_surely_a_count(name: str) -> bool:
    """Whether each word is a count or its unit. It knows more counts than `speaks_of_a_count`."""
    text = without_harmless(_AREA_OF.sub("", _spelt_out(name)))
    parts = text.split()
    rest = [w for w in parts if not (COUNT_WORD.fullmatch(w) or OTHER_COUNTS.fullmatch(w))]
    is_plain = all(word.isdigit() or word in PLAIN_WORDS for word in rest)
    return is_plain and len(rest) < len(parts) and not is_derived(text)


def calendar_limit(name: str) -> int:
    """Whole numbers up to this, under this name, are more likely dates than counts."""
    when = re.fullmatch(r"(?:sales|revenue|pop|population) (\w+)", _spelt_out(name))
    return _CALENDAR.get(when[1], 0) if when else 0


def _spelt_out(name: str) -> str:
    signless = re.sub("[%‰]", " pct ", name.replace("/", " per "))
    return " ".join(uncut(name, OFTEN_CUT) if signless == name else words(signless))


def describes(name: str) -> bool:
    return any(map(DESCRIPTION.fullmatch, uncut(name, OFTEN_CUT)))


def is_derived(name: str) -> bool:
    """Whether the name is of a rate, a margin of error, a date or an id."""
    if re.search("[%‰]", name):
        return True
    parts = words(name.replace("/", " per ")) if "/" in name else uncut(name, OFTEN_CUT)
    over_time = bool(EACH_PERIOD.intersection(parts))
    for before, word in pairwise(["", *parts, ""]):
        if PERIOD.fullmatch(word):
            if before not in BEFORE_A_SPAN and not before.isdigit():
                return True
            over_time = True
        elif before in PER or DERIVED.fullmatch(word):
            return True
    # The US Census Bureau ends the name of an estimate with E, and that of its margin with M.
    is_margin = len(parts) > 1 and parts[-1] == "m"
    return is_margin or (bool(MEANS.intersection(parts)) and not over_time)
