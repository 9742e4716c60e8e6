"""The usual names, in English and French, of the columns of a log or a summary of stops."""

from bnmaint.data.names import Field

UNIT = Field(
    "unit",
    "unit, asset, equipment, équipement, machine, unit id, asset id, equipment id, machine id, unit name, asset name, "
    "equipment name, machine name, asset tag, asset number, asset no, equipment number, equipment no, "
    "code équipement, nom équipement, matériel, appareil, unité, device, tag, component, composant, item, "
    "functional location, poste technique, engin, vehicle, véhicule, serial number, system, système",
)
FAILED = Field(
    "failed",
    "failed, failure date, date of failure, date failed, failed at, failed on, failure date time, date de la panne, "
    "date de défaillance, début de panne, date de début de panne, date d'arrêt, début d'arrêt, breakdown date, "
    "breakdown start, failure start, malfunction start, outage start, downtime start, stop start, stopped, stopped at, "
    "down, down at, down date, date down, start, start date, started, start date time, date de début, "
    "début, from, date, date time, timestamp, failure time, time of failure, start time, heure de début, "
    "failure, panne",
)
RESTORED = Field(
    "restored",
    "restored, return to service, returned to service, back in service, restored at, restored on, date restored, "
    "restore date, restored date, restoration date, return to service date, date de remise en service, "
    "remise en service, date de remise en marche, remise en marche, fin de panne, date de fin de panne, fin d'arrêt, "
    "date de reprise, reprise, redémarrage, repaired, repaired at, repaired on, repair date, date repaired, "
    "date de réparation, restart, restarted, restart date, breakdown end, failure end, malfunction end, outage end, "
    "downtime end, stop end, up, up at, up date, date up, fixed, resolved, end, end date, ended, end date time, "
    "finish, date de fin, fin, to, restore time, restored time, restart time, end time, heure de fin",
)
FAILED_TIME = Field(
    "failed_time",
    "failed time, failure time, time of failure, time failed, heure de la panne, heure d'arrêt, start time, "
    "heure de début, time, heure",
)
RESTORED_TIME = Field(
    "restored_time",
    "restored time, restore time, time restored, return to service time, restart time, heure de remise en service, "
    "heure de reprise, end time, heure de fin",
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
)
DOWNTIME = Field(
    "downtime",
    "downtime, total downtime, temps d'arrêt, temps d'arrêts, durée d'arrêt, durée de l'arrêt, durée des arrêts, "
    "heures d'arrêt, temps de panne, durée de la panne, stop duration, outage duration, hours down, time lost, "
    "lost time, repair time, time to repair, TTR, temps de réparation, durée de réparation, duration, durée",
)
RUNNING = Field(
    "running",
    "running time, operating time, uptime, running hours, operating hours, run time, temps de marche, "
    "temps de fonctionnement, temps de bon fonctionnement, heures de marche, heures de fonctionnement",
)
