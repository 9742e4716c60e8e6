"""Units of time."""

HOURS_IN = {"s": 1 / 3600, "min": 1 / 60, "h": 1.0, "d": 24.0, "wk": 168.0, "y": 8760.0}

# Longer spellings are read after a number and as `time_unit`. Unlike the symbols, they remain free as names.
_SPELLINGS = {
    "s": "sec secs second seconds",
    "min": "mins minute minutes",
    "h": "hr hrs hour hours heure heures",
    "d": "day days jour jours",
    "wk": "wks week weeks semaine semaines",
    "y": "yr yrs year years an ans",
}
_SYMBOL_OF = {word: symbol for symbol, words in _SPELLINGS.items() for word in (symbol, *words.split())}


def unit_symbol(word: str) -> str | None:
    """The symbol of the unit that `word` spells, if any."""
    return _SYMBOL_OF.get(word.strip().lower())


# Tables spell units in more ways than a model may. A month is a twelfth of a year.
_IN_TABLES = {
    "s": "seconde secondes",
    "min": "mn",
    "d": "j jr jrs",
    "wk": "sem",
    "months": "month months mois",
    "y": "annee annees",
}
_TABLE_SYMBOL_OF = _SYMBOL_OF | {word: symbol for symbol, words in _IN_TABLES.items() for word in words.split()}
_OTHER_MEASURES = frozenset(("km", "kms", "kilometres", "kilometers", "miles", "cycles", "kw", "mw", "gw"))


def table_unit(word: str) -> str | None:
    """The unit, of time or of use, that a folded `word` of a heading or a cell spells."""
    return _TABLE_SYMBOL_OF.get(word) or (word if word in _OTHER_MEASURES else None)


def hours_in(unit: str) -> float | None:
    """The length of a unit that `table_unit` gave; None unless it is one of time."""
    return HOURS_IN["y"] / 12 if unit == "months" else HOURS_IN.get(unit)
