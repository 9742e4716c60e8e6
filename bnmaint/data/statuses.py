"""Which lifetimes ended in a failure. A column that could be read both ways is never guessed at."""

from __future__ import annotations

import re

import numpy as np

from bnmaint.data.column import Column
from bnmaint.data.layout import is_figure
from bnmaint.data.names import Field, fold, is_missing, words
from bnmaint.data.table import Table
from bnmaint.errors import listing, suggest

EVENT = Field(
    "event",
    "event, status, F/S, F or S, F/C, failed, failure, is failure, is failed, has failed, event observed, observed, "
    "failures, number failed, delta, statut, événement, défaillance, défaillant, panne, pannes, défaillances",
)
CENSORED = Field(
    "censored",
    "censored, is censored, right censored, suspended, suspension, suspensions, survived, survivor, survivors, "
    "still running, censurée, censurées, suspendu, survivant, survivants",
)
# Statistical packages disagree on whether 1 in such a column is a failure or a survivor.
_TWO_WAYS = Field("", "censor, censoring, cens, censure, censor flag, censoring indicator, c, state, état, s/f")

_FAILED = frozenset(
    words(
        "f fail failed failure failures event dead died death broken complete uncensored exact observed "
        "d p panne enpanne defaillance defaillant defaillante noncensure noncensuree hs"
    )
)
_SURVIVED = frozenset(
    words(
        "s susp suspended suspension suspensions c cens censored rightcensored survived survivor running stillrunning "
        "notfailed nonfailed nondefaillant "
        "working alive inservice operating ok unfailed censure censuree suspendu suspendue survivant enservice enmarche"
    )
)
_YES = frozenset(("1", "yes", "y", "true", "oui", "o", "vrai"))
_NO = frozenset(("0", "no", "n", "false", "non", "faux"))
_LEGEND = re.compile(r"\b([01]) ?(?:=|:|for|if|si) ?([^\W\d][^\d=,;/()\[\]]*)")
_OF_SURVIVORS = re.compile(r"censor|censur|suspen|surviv|inservice|enservice|still")
_WHOLE = re.compile(r"([-+]?\d+)[.,]0*")
_CHOICE = "give --event {0} if 1 marks a failure, or --censored {0} if 1 marks a survivor"


def _key(cell: str) -> str:
    whole = _WHOLE.fullmatch(cell)
    return whole[1] if whole else cell if is_figure(cell) else fold(cell)


def failed_rows(table: Table, failure: str | None, look_further: bool) -> np.ndarray | None:
    """Whether each row is a failure; None if no column says. `failure` is the value that marks one, if it was named."""
    column = table.get("event") or table.get("censored") or (_unnamed(table, failure) if look_further else None)
    if column is None:
        if failure is not None:
            raise table.origin.error(f"--failure needs a column; name it with --event. {table.choices}")
        return None
    names, codes = column.categories()
    keys = [_key(name) for name in names]
    ticked = len(keys) == 2 and "" in names and set(keys) & ({"x"} if table.get("event") else {"x", *_YES})
    if failure is None and (ticked or set(keys) == {"t", "f"}):
        keys = ["no" if key in ("", "f") else "yes" for key in keys]
    else:
        column.refuse(
            np.array([is_missing(name) and name.lower() != "none" for name in names])[codes] & (failure is None),
            "{} says neither failure nor survivor; fill it in, or give --failure with the value that marks a failure",
        )
    if failure is not None:
        if _key(failure) not in keys:
            raise table.origin.error(f"--failure: no row has '{failure}'{suggest(failure, names)}")
        table.origin.note(f"Only '{failure}' is a failure; every other row is a survivor.")
        return np.array([key == _key(failure) for key in keys])[codes]
    inverted = table.get("event") is None
    if (legend := _one_survives(column, inverted)) is not None:
        inverted = legend
    elif not inverted and CENSORED.rank(column.heading) is not None and set(keys) & (_YES | _NO):
        message = f"--event takes 1 as a failure, but the column is named '{column.heading}'; give --censored instead"
        raise table.origin.error(f"{message}, or add --failure 1")
    failed, survived = _FAILED | (_NO if inverted else _YES), _SURVIVED | (_YES if inverted else _NO)
    column.refuse(
        np.array([key not in failed | survived for key in keys])[codes],
        "{} is neither a failure (1, F, Failed) nor a survivor (0, S, Suspended); "
        "correct it, or give --failure with the value that marks a failure",
    )
    if inverted and set(keys) & (_YES | _NO):
        table.origin.note(f"In '{column.heading}', 1 or yes marks a survivor.")
    return np.array([key in failed for key in keys])[codes]


def _one_survives(column: Column, of_survivors: bool) -> bool | None:
    """What a heading such as `status (1 = censored)` says; None if it says nothing."""
    for digit, meaning in _LEGEND.findall(column.heading.lower()):
        word = fold(meaning)
        if word in _FAILED | _SURVIVED:
            return (word in _SURVIVED) == (digit == "1")
        if word in _YES | _NO:
            return ((word in _YES) == (digit == "1")) == of_survivors
    return None


def _of_survivors(column: Column) -> bool:
    return bool(_OF_SURVIVORS.search(fold(column.heading))) and "date" not in words(column.heading)


def _shown(cells: set[str]) -> str:
    return listing(sorted(cells - {""}), 4)


def _unnamed(table: Table, failure: str | None) -> Column | None:
    """A column whose cells tell failures from survivors, under a name that does not."""
    values = {column: set(column.cells) for column in table.unused}
    keys = {column: {_key(cell) for cell in cells} - {""} for column, cells in values.items() if len(cells) < 50}
    worded = [column for column, own in keys.items() if own & _SURVIVED and own <= _FAILED | _SURVIVED]
    sure = [column for column in worded if keys[column] & _FAILED or any(len(key) > 2 for key in keys[column])]
    if len(sure) == 1:
        table.found["event"] = sure[0]
        return sure[0]
    for column, own in keys.items():
        two_valued = own <= _YES | _NO and own & _NO
        half_worded = any(len(key) > 2 or own & _FAILED for key in own & _SURVIVED)
        named = _TWO_WAYS.rank(column.heading) is not None or (0 < len(own) < 4 and _of_survivors(column))
        if failure is None and (two_valued or half_worded or named):
            name = column.heading if column.heading.isidentifier() else f"'{column.heading}'"
            raise table.origin.error(
                f"the column '{column.heading}' ({_shown(values[column])}) could mean failed or censored; "
                f"{_CHOICE.format(name)}, or --event '' if every row is a failure"
            )
    for column in keys:
        failing = {cell for cell in values[column] if any(len(word) > 3 and word in _FAILED for word in words(cell))}
        if failure is None and failing and failing != values[column]:
            table.origin.warn(
                f"all rows are taken as failures, though '{column.heading}' holds {_shown(values[column])}; "
                "if it marks survivors, name it with --event, and the value of a failure with --failure"
            )
    return None
