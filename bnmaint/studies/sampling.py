"""Draws of the uncertain numbers. A path's draws depend on the seed and its own name alone."""

from __future__ import annotations

import hashlib
import math
import warnings
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

import numpy as np

from bnmaint.errors import ModelError, ModelWarning, Problem, listing
from bnmaint.model.model import Model
from bnmaint.model.parts import Prior
from bnmaint.studies.batch import reshapes
from bnmaint.studies.spelling import canonical, covers

LEAST_SAMPLES = 10
MOST_SAMPLES = 10_000_000
MOST_VARIANT_WORK = 2_000_000  # where each sample needs a model of its own: samples by components, and some overhead
_BLOCK = 5_000
_MOST_DRAWS_AT_ONCE = 10_000_000
_NORMAL_95 = 1.6448536269514722


@dataclass(frozen=True)
class Sampler:
    """Any block of any path can be drawn again, so nobody has to keep the draws."""

    priors: Mapping[str, Prior]
    samples: int
    seed: int

    @property
    def size(self) -> int:
        """How many samples come from one generator, and are solved by one worker at a time."""
        return min(_BLOCK, max(_MOST_DRAWS_AT_ONCE // max(len(self.priors), 1), LEAST_SAMPLES))

    @property
    def blocks(self) -> int:
        return math.ceil(self.samples / self.size)

    def length(self, index: int) -> int:
        return min(self.size, self.samples - index * self.size)

    def block(self, index: int) -> dict[str, np.ndarray]:
        return {path: self._draw(path, index) for path in self.priors}

    def all_of(self, path: str) -> np.ndarray:
        return np.concatenate([self._draw(path, index) for index in range(self.blocks)])

    def _draw(self, path: str, index: int) -> np.ndarray:
        key = int.from_bytes(hashlib.blake2b(path.encode(errors="replace"), digest_size=8).digest())
        random = np.random.default_rng(np.random.SeedSequence(int(self.seed), spawn_key=(key, index)))
        return _draw(self.priors[path], random, self.length(index))


def _draw(prior: Prior, random: np.random.Generator, size: int) -> np.ndarray:
    given = prior.parameters
    match prior.law:
        case "beta":
            return random.beta(given["a"], given["b"], size)
        case "uniform":
            return random.uniform(given["low"], given["high"], size)
        case "triangular" if given["low"] == given["high"]:
            return np.full(size, given["low"], dtype=float)
        case "triangular":
            return random.triangular(given["low"], given["mode"], given["high"], size)
        case "lognormal":
            return given["median"] * given["error_factor"] ** (random.standard_normal(size) / _NORMAL_95)
        case "histogram":
            values, shares = ([given[f"{key}.{i}"] for i in range(len(given) // 2)] for key in ("value", "share"))
            return random.choice(values, size, p=np.divide(shares, sum(shares)))
        case "normal":
            return random.normal(given["mean"], given["sd"], size)
    return random.gamma(given["shape"], given["scale"], size)


def check_samples(model: Model, samples: int) -> None:
    """Refuse a number of samples out of range, and a model with nothing to draw."""
    whole = isinstance(samples, int | np.integer) and not isinstance(samples, bool)
    if not (whole and LEAST_SAMPLES <= samples <= MOST_SAMPLES):
        raise ModelError(f"samples must be a whole number from {LEAST_SAMPLES} to {MOST_SAMPLES:,}, not {samples!r}")
    if not model.uncertain:
        example = next((path for path in model.numbers.paths if not path.startswith("#")), "parameters.x")
        raise ModelError(
            model.problem(
                "the model has no `uncertain` section, so there is nothing to draw. Give some numbers a law, "
                f"as in `uncertain: {{{example}: {{uniform: {{low: ..., high: ...}}}}}}`."
            )
        )


def check_variants(model: Model, paths: Iterable[str], models: int) -> None:
    """Refuse draws that would have more `models` built than the limit, each sample needing its own."""
    shaping = [path for path in paths if path in model.numbers.index and reshapes(model, path)]
    most = MOST_VARIANT_WORK // weight(model)
    if shaping and models > most:
        raise ModelError(
            model.problem(
                f"{listing(shaping, 3)} sets the model's shape, so each sample needs the model built again. "
                f"That makes {models:,} models, and the limit at this size is {most:,}; give fewer --samples."
            )
        )


def weight(model: Model) -> int:
    """What building or solving the model costs, in components."""
    return len(model.components) + 20


def refuse_or_warn(model: Model, invalid: int, samples: int, problem: Problem | None, where: str = "") -> str:
    """The sentence on draws that were left out, which is also issued as a warning. Over half is a refusal."""
    said = f"{invalid:,} of {samples:,} draws make the model invalid{where}"
    if 2 * invalid > samples:
        first = problem or model.problem("")
        raise ModelError(
            replace(first, message=f"{first.message.rstrip('.')}. {said}; narrow the laws under `uncertain`.")
        )
    note = f"{said} and are left out, so the figures are those of the valid draws. The first: {problem}"
    warnings.warn(note, ModelWarning, stacklevel=4)
    return note


def still_uncertain(model: Model, changed: Iterable[str] | None, at: object) -> dict[str, Prior]:
    """The model's priors, less those of numbers that its scenario, the paths in `changed` or a time have settled."""
    scenario = model.scenarios.get(model.scenario or "")
    settled = [*(changed or ()), *(scenario.set if scenario else ()), *(() if at is None else ("mission_time",))]
    settled = [canonical(model, path) for path in settled]
    return {path: prior for path, prior in model.uncertain.items() if not any(covers(each, path) for each in settled)}
