"""The usual names, in English and French, of the columns of a log or a summary of stops."""

import re
from collections import Counter
from collections.abc import Sequence

from bnmaint.data.date_forms import date_form
from bnmaint.data.names import Field, fold, unaccented
from bnmaint.data.numbers import ZEROS

_SERIAL = re.compile(r"[3-6]\d{4}([.,]\d+)?")
_DERIVED = re.compile(r"%|\b(percent\w*|pourcent\w*|pct|share|cumulative|mean|average|avg|moyen(ne)?)\b")
_UNSURE = ("repair", "restoration", "breakdown", "defaillance", "arret", "demarrage")
_WHEN = "date time datetime timestamp heure horodatage et and at on"


def _having(part: str, cells: Sequence[str]) -> int:
    """How many of the cells are dates or times with that part."""
    shapes = Counter(unaccented(cell).translate(ZEROS) for cell in cells)
    return sum(count for shape, count in shapes.items() if (form := date_form(shape)) and part in form.spans)


def are_clocks(cells: Sequence[str]) -> bool:
    """Whether the cells are times of day, with no date."""
    return 2 * _having("hour", cells) > len(cells) and not _having("year", cells)


def _dated(heading: str, cells: Sequence[str]) -> bool:
    """A sure name is trusted, so that a bad date is reported as one."""
    if FAILED.is_padded(heading) or RESTORED.is_padded(heading) or fold(heading) in _UNSURE:
        return 2 * (_having("year", cells) + sum(bool(_SERIAL.fullmatch(cell)) for cell in cells)) >= len(cells)
    return not are_clocks(cells)


def _timed(heading: str, cells: Sequence[str]) -> bool:
    return are_clocks(cells) or bool(re.search("time|heure", heading.lower()))


def _summed(heading: str, cells: Sequence[str]) -> bool:
    """`Downtime (%)` and `Downtime (mean)` cannot be added up, nor can a `Down time` that holds dates."""
    return not _DERIVED.search(unaccented(heading)) and 2 * _having("year", cells) <= len(cells)


UNIT = Field(
    "unit",
    "unit, asset, equipment, équipement, machine, unit id, asset id, equipment id, machine id, unit name, asset name, "
    "equipment name, machine name, asset tag, asset number, asset no, equipment number, equipment no, "
    "code équipement, nom équipement, matériel, appareil, unité, device, tag, component, composant, item, "
    "functional location, poste technique, engin, vehicle, véhicule, serial number, system, système, installation, "
    "pump, pompe, compressor, compresseur, turbine, truck, camion, line, ligne",
    padding="id no n nr num numero number code name nom tag ref reference repere",
)
FAILED = Field(
    "failed",
    "failed, failure date, date of failure, date failed, failed at, failed on, failure date time, date de la panne, "
    "date de défaillance, début de panne, date de début de panne, date d'arrêt, début d'arrêt, breakdown date, "
    "breakdown start, failure start, malfunction start, outage start, downtime start, stop start, stopped, stopped at, "
    "down, down at, down date, date down, start, start date, started, start date time, date de début, "
    "début, from, date, date time, timestamp, failure time, time of failure, start time, heure de début, "
    "failure, panne, breakdown, défaillance, arrêt",
    padding=_WHEN,
    suits=_dated,
)
RESTORED = Field(
    "restored",
    "restored, return to service, returned to service, back in service, restored at, restored on, date restored, "
    "restore date, restored date, restoration date, return to service date, date de remise en service, "
    "remise en service, date de remise en marche, remise en marche, fin de panne, date de fin de panne, fin d'arrêt, "
    "date de reprise, reprise, redémarrage, repaired, repaired at, repaired on, repair date, date repaired, "
    "date de réparation, restart, restarted, restart date, breakdown end, failure end, malfunction end, outage end, "
    "downtime end, stop end, up, up at, up date, date up, fixed, resolved, end, end date, ended, end date time, "
    "finish, date de fin, fin, to, restore time, restored time, restart time, end time, heure de fin, "
    "restoration, restore, repair end, fin de réparation, retour en service, remise en route, démarrage, repair",
    padding=_WHEN,
    suits=_dated,
)
FAILED_TIME = Field(
    "failed_time",
    "failed time, failure time, time of failure, time failed, heure de la panne, heure d'arrêt, start time, "
    "heure de début, time down, start, début, from, time, heure",
    suits=_timed,
    after="failed",
)
RESTORED_TIME = Field(
    "restored_time",
    "restored time, restore time, time restored, return to service time, restart time, heure de remise en service, "
    "heure de reprise, end time, heure de fin, time up, up time, restored, end, finish, fin, to",
    suits=_timed,
)
CAUSE = Field(
    "cause",
    "cause, failure cause, cause of failure, root cause, cause de la panne, cause d'arrêt, failure mode, "
    "mode de défaillance, reason, stop reason, motif, motif d'arrêt, causes, failure type, type de panne, "
    "nature de la panne, type d'arrêt, category, catégorie, famille, fault, défaut, nature, mode, type",
)
KIND = Field(
    "kind",
    "planned, is planned, scheduled, planifié, programmé, unplanned, kind, kind of stop, stop type, maintenance type, "
    "type de maintenance, type d'intervention, work type, order type, work order type, event type, outage type",
)
FAILURES = Field(
    "failures",
    "failures, number of failures, no of failures, failure count, nombre de pannes, nb de pannes, nbre de pannes, "
    "pannes, nombre de défaillances, défaillances, breakdowns, stops, number of stops, nombre d'arrêts, nb d'arrêts, "
    "arrêts, occurrences, count, frequency, fréquence, nombre, number, nb, n",
    suits=_summed,
)
DOWNTIME = Field(
    "downtime",
    "downtime, total downtime, temps d'arrêt, temps d'arrêts, durée d'arrêt, durée de l'arrêt, durée des arrêts, "
    "heures d'arrêt, temps de panne, durée de la panne, stop duration, outage duration, hours down, time lost, "
    "lost time, repair time, time to repair, TTR, temps de réparation, durée de réparation, duration, durée, "
    "minutes down, days down, hours lost, minutes lost, minutes d'arrêt, jours d'arrêt",
    padding="total totale totales",
    suits=_summed,
)
RUNNING = Field(
    "running",
    "running time, operating time, uptime, running hours, operating hours, run time, temps de marche, "
    "temps de fonctionnement, temps de bon fonctionnement, heures de marche, heures de fonctionnement",
    suits=_summed,
)
