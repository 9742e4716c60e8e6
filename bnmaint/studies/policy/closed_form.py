"""The best policy of a kind that has a closed form, for one unit with the rest of the plant held."""

from __future__ import annotations

import math
from functools import cache, partial

import numpy as np

from bnmaint.errors import ModelError
from bnmaint.model.policies import KEYS, MINIMAL_KINDS, periods_to_settle
from bnmaint.studies.policy import search
from bnmaint.studies.policy.result import Advice, Priced
from bnmaint.studies.policy.units import FOR_EVER, Figures, Policy, Stakes, Unit

WORTH = 1e-6  # planned work must save this share to beat running to failure
MOST_PERIODS_TRIED = 1024
MOST_INTERVENTIONS = 10**9

_HAZARDS = np.geomspace(1e-9, 40, 64)  # under minimal repair, whose curves are smoother, every third
_FAR = np.logspace(-12, 12, 73)  # in mean lives
_RUNNING_AGES = np.logspace(-12, 14, 261)  # a running cost names no time of its own, so any unit is allowed for
_INTERVENTIONS = np.unique(np.r_[np.arange(100), np.geomspace(100, MOST_INTERVENTIONS, 100).round()]).astype(int)
_LAST_CREDIBLE = math.log(1e6)  # the cumulative hazard at the age that one life in a million reaches
_HOPELESS = 64  # periods; if so many have no finite optimum, more are not tried
_TIGHT = 1.25  # a life whose 95th percentile is under this many times its 5th hardly varies


class NoOptimum(ModelError):
    """The shorter the interval the better, without end."""


def intervals_to_try(unit: Unit, kind: str) -> np.ndarray:
    """Close together wherever the life law changes, and far enough apart elsewhere to span any ratio of costs."""
    if kind == "running_cost":
        return _RUNNING_AGES
    lives = np.unique(unit.life.mean())
    parts, top = (
        [unit.life.age_at(_HAZARDS[:: 3 if kind in MINIMAL_KINDS else 1, None]).ravel(), lives[-1] * _FAR],
        math.inf,
    )
    if kind == "block":
        # The cost dips just before each multiple of the life. When lives hardly vary, the first dip is the deepest.
        tight = np.all(unit.life.age_at(3.0) < _TIGHT * unit.life.age_at(0.05))
        parts.append(np.outer(lives, np.arange(1, 25) / 6).ravel())
        top = lives[-1] * (1.5 if tight else 50)
    grid = np.unique(np.concatenate(parts))
    grid = grid[(grid > 0) & (grid < top)]
    return grid[np.r_[True, np.diff(np.log(grid)) > 1e-7]]


def unplanned(unit: Unit, kind: str) -> Policy:
    """Running to failure, with failures dealt with as they are under `kind`."""
    return unit.within_horizon(0) if _has_horizon(unit, kind) else Policy(kind)


def _has_horizon(unit: Unit, kind: str) -> bool:
    return kind == "running_cost" and "horizon" in unit.given


def fades(stakes: Stakes, kind: str) -> bool:
    """Whether minimal repairs for ever come out free, only because the hazard falls to zero at great ages."""
    return kind in MINIMAL_KINDS and not stakes.rate and not np.any(stakes.unit.life.last_hazard())


def _grid(stakes: Stakes, kind: str) -> np.ndarray:
    """No data supports a hazard that fades at ages which no unit reaches, so they are left out."""
    grid = intervals_to_try(stakes.unit, kind)
    if not fades(stakes, kind):
        return grid
    last = float(np.max(stakes.unit.life.age_at(_LAST_CREDIBLE)))
    return np.r_[grid[grid < 0.99 * last], last]


def best_policy(stakes: Stakes, kind: str) -> Policy:
    """Raises NoOptimum where the interval would be zero."""
    never = unplanned(stakes.unit, kind)
    if kind == "run_to_failure":
        return never
    if _has_horizon(stakes.unit, kind):
        curve = partial(_along_interventions, stakes)
        count = search.least_whole(curve, _INTERVENTIONS, curve(_INTERVENTIONS))
        best = stakes.unit.within_horizon(count)
        value = float(stakes.of(best))
        if count and not beats(value, float(curve(_INTERVENTIONS[-1:])[0])):
            best = best._replace(interval=0.0)
    else:
        best, value = _best_periods(stakes, kind)
    if not (0 < best.interval < math.inf and fades(stakes, kind)) and not beats(value, float(stakes.of(never))):
        return never
    if best.interval == 0:
        raise NoOptimum(_why_no_optimum(stakes, best))
    return best


def beats(value: float, other: float) -> bool:
    """Whether `value` is lower by enough to matter."""
    return value < other and (math.isinf(other) or other - value > WORTH * abs(other))


def _why_no_optimum(stakes: Stakes, policy: Policy) -> str:
    if stakes.goal == "availability":
        cause = "planned work takes no time; give times.preventive"
    else:
        key = "renewal" if policy.periods == 1 else "preventive"
        if stakes.unit.costs[1 + (key == "renewal")].any():
            cause = "standing still is cheaper than running; give the model a downtime_cost that reflects it"
        else:
            cause = f"planned work costs nothing; give costs.{key}"
    return f"under the policy {policy.kind} the shorter the interval the better, without end, because {cause}"


def _along_interventions(stakes: Stakes, counts: np.ndarray) -> np.ndarray:
    return stakes.of(Policy("running_cost", interventions=counts[:, None]))


def _best_interval(stakes: Stakes, policy: Policy, grid: np.ndarray) -> tuple[Policy, float]:
    """The policy at its best interval, which is 0 or infinite when an end of the grid does as well."""
    values = stakes.along(policy, grid)
    interval, value = search.least(partial(stakes.along, policy), grid, values) or (0.0, math.inf)
    if not beats(value, values[0]):
        interval, value = 0.0, values[0]
    if not beats(value, values[-1]) and policy.kind != "block":
        interval, value = math.inf, math.inf
    return policy._replace(interval=interval), float(value)


def _best_periods(stakes: Stakes, kind: str) -> tuple[Policy, float]:
    unit, grid = stakes.unit, _grid(stakes, kind)

    @cache
    def best_with(periods: float | None) -> tuple[Policy, float]:
        return _best_interval(stakes, Policy(kind, periods=periods), grid)

    def curve(ladder: np.ndarray) -> np.ndarray:
        return np.array([best_with(periods)[1] for periods in ladder.tolist()])

    if "periods" not in KEYS[kind] or unit.kept(kind, "periods"):
        return best_with(unit.kept(kind, "periods"))
    # Once all periods are alike, the cost moves steadily towards that of never renewing.
    if kind == "imperfect":
        alike = periods_to_settle(unit.given["restoration"])
    else:
        alike = 1 if unit.given["degradation"] == 1 else math.inf
    ladder = np.array([1, 2, 4])
    while ladder[-1] < min(alike, MOST_PERIODS_TRIED):
        first, second, third = curve(ladder[-3:])
        if first < second <= third or (math.isinf(first) and math.isinf(third) and ladder[-1] >= _HOPELESS):
            break
        ladder = np.r_[ladder, 2 * ladder[-1]]
    best = best_with(search.least_whole(curve, ladder, curve(ladder)))
    if alike <= MOST_PERIODS_TRIED and best[0].periods != 1 and not beats(best[1], best_with(math.inf)[1]):
        return best_with(math.inf)
    return best


def priced(stakes: Stakes, policy: Policy, paid: Figures | None = None, lasting: Figures | None = None) -> Priced:
    """`paid` is discounted and `lasting` is for the long run. By default both come from the closed form."""
    unit, model = stakes.unit, stakes.unit.model
    if paid is None or lasting is None:
        lasting = unit.figures(policy)
        paid = unit.figures(policy, model.discount_rate) if model.discount_rate else lasting
    own, situations = float(stakes.own_cost(paid.cost)), unit.conditions.situations
    value = float(stakes.value(paid.cost, (paid if stakes.rate else lasting).down))
    if policy.kind == "running_cost" and policy == Policy(policy.kind) and not model.discount_rate:
        sooner = float(stakes.own_cost(unit.figures(policy._replace(interval=FOR_EVER / 10)).cost))
        if beats(sooner, own / (1 + search.FLAT)):  # it is still rising
            own, value = math.inf, math.inf if stakes.goal == "cost" else value
    downtime = model.downtime_cost * float(paid.down @ stakes.weights)
    return Priced(policy, value, own, downtime, float(lasting.up @ situations), float(lasting.down @ situations))


def advise(stakes: Stakes, best: Policy, current: Priced | None) -> Advice:
    """The optimum with all that is shown beside it."""
    unit, kind = stakes.unit, best.kind
    chosen, never = priced(stakes, best), priced(stakes, unplanned(unit, kind))
    if kind == "run_to_failure":
        return Advice(stakes.goal, chosen, never, current)
    bound = chosen.value + search.FLAT * abs(chosen.value)
    if _has_horizon(unit, kind):
        return Advice(stakes.goal, chosen, never, current, *_horizon_curve(stakes, best, bound))
    shown = best if math.isfinite(best.interval) else best._replace(periods=_periods_shown(unit, kind))
    curve, grid = partial(stakes.along, shown), _grid(stakes, kind)
    values = curve(grid)
    if math.isfinite(best.interval):
        place = np.searchsorted(grid, best.interval)
        grid, values = np.insert(grid, place, best.interval), np.insert(values, place, chosen.value)
    flat = search.flat_range(grid, values, best.interval, bound, curve)
    beside = None if math.isfinite(best.interval) and fades(stakes, kind) else never
    scale = best.interval if math.isfinite(best.interval) else _typical(unit, kind, flat)
    reach = current.policy.interval * 1.2 if current and current.policy.interval < 8 * scale else 0
    intervals = np.linspace(0, min(max(2.5 * scale, reach), grid[-1]), 101)[1:]
    return Advice(stakes.goal, chosen, beside, current, flat, (intervals, curve(intervals)))


def _periods_shown(unit: Unit, kind: str) -> float | None:
    return (unit.kept(kind, "periods") or 1) if "periods" in KEYS[kind] else None


def _typical(unit: Unit, kind: str, flat: tuple[float, float] | None) -> float:
    """A length of time by which to draw a curve that has no optimum."""
    return float(unit.life.mean().max()) if kind != "running_cost" else flat[0] if flat and flat[0] else 1.0


def _horizon_curve(
    stakes: Stakes, best: Policy, bound: float
) -> tuple[tuple[float, float] | None, tuple[np.ndarray, np.ndarray]]:
    horizon, count = stakes.unit.given["horizon"], best.interventions
    counts = np.union1d(np.linspace(count // 3, 3 * count + 5, 400).astype(int), [count])[::-1]
    intervals, values = horizon / (counts + 1), _along_interventions(stakes, counts)
    flat = search.flat_range(intervals, values, horizon / (count + 1), bound)
    within = intervals[(intervals >= flat[0]) & (intervals <= flat[1])] if flat else intervals[:0]
    return (float(within[0]), float(within[-1])) if len(within) else None, (intervals, values)
