"""Other words, mostly French, for the names of nodes and states that work orders record."""

from __future__ import annotations

from bnmaint.data.names import fold

_OTHER_WORDS = {
    "maintenance type": "type de maintenance, type d'intervention, work type, order type, plan",
    "performed": "réalisé, réalisée, effectué, effectuée, work performed",
    "effectiveness": "efficacité",
    "environment": "environnement",
    "logistics": "logistique",
    "spare": "spares, spare part, spare parts, pièce, pièces, pièce de rechange, pièces de rechange",
    "tools": "tool, outils, outillage",
    "staff": "personnel",
    "crew": "équipe",
    "preventive": "preventative, préventif, PM",
    "corrective": "correctif, curative, curatif, CM",
    "total": "totale, perfect, parfait, parfaite",
    "imperfect": "imparfait, imparfaite",
    "partial": "partiel, partielle",
    "nominal": "nominale",
    "non nominal": "non nominale",
    "available": "disponible, disponibles",
    "missing": "unavailable, not available, manquant, manquante, manquants, indisponible, non disponible",
    "ready": "prêt, prête",
    "delayed": "retardé, retardée, en retard",
    "effective": "efficace",
    "ineffective": "inefficace",
    "detected": "détecté, détectée",
    "missed": "manqué, manquée, non détecté, non détectée, not detected",
    "false alarm": "fausse alarme, fausse alerte",
    "present": "présente",
    "absent": "absente",
    "yes": "oui, true, vrai",
    "no": "non, false, faux",
}
_BY_NAME = {fold(name): [word.strip() for word in others.split(",")] for name, others in _OTHER_WORDS.items()}


def spellings(name: str) -> list[str]:
    """The name itself, then the other words for it."""
    return [name, *_BY_NAME.get(fold(name), ())]
