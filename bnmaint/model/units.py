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
