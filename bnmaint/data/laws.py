"""The life laws as a fit sees them: by a location and a spread, which keep their size in any unit of time.

The location is the logarithm of a typical life, and the spread that of the life's relative scatter. For the normal
law they are the mean and the logarithm of the standard deviation.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import Any

import numpy as np
from scipy import special

_LOG_ROOT_TWO_PI = 0.5 * np.log(2 * np.pi)


class Law(ABC):
    name: str
    size = 2  # how many parameters are fitted
    logarithmic = True  # the location is the logarithm of a time

    @abstractmethod
    def log_density(self, age: Any, location: Any, spread: Any) -> Any: ...

    @abstractmethod
    def log_survival(self, age: Any, location: Any, spread: Any) -> Any: ...

    @abstractmethod
    def age_at(self, log_survival: Any, location: Any, spread: Any) -> Any: ...

    @abstractmethod
    def mean(self, location: Any, spread: Any) -> Any: ...

    @abstractmethod
    def parameters(self, location: Any, spread: Any) -> dict[str, Any]:
        """As a model names them."""


class _Weibull(Law):
    name = "weibull"

    def log_density(self, age: Any, location: Any, spread: Any) -> Any:
        logarithm = np.log(age)
        score = (logarithm - location) * np.exp(-spread)
        return score - np.exp(score) - spread - logarithm

    def log_survival(self, age: Any, location: Any, spread: Any) -> Any:
        return -np.exp((np.log(age) - location) * np.exp(-spread))

    def age_at(self, log_survival: Any, location: Any, spread: Any) -> Any:
        return np.exp(location + np.exp(spread) * np.log(-log_survival))

    def mean(self, location: Any, spread: Any) -> Any:
        return np.exp(location + special.gammaln(1 + np.exp(spread)))

    def parameters(self, location: Any, spread: Any) -> dict[str, Any]:
        return {"shape": np.exp(-spread), "scale": np.exp(location)}


class _Exponential(_Weibull):
    """A Weibull law whose spread stays at 0."""

    name = "exponential"
    size = 1

    def parameters(self, location: Any, spread: Any) -> dict[str, Any]:
        return {"rate": np.exp(-location)}


class _Normal(Law):
    name = "normal"
    logarithmic = False

    def log_density(self, age: Any, location: Any, spread: Any) -> Any:
        return -0.5 * ((age - location) * np.exp(-spread)) ** 2 - spread - _LOG_ROOT_TWO_PI

    def log_survival(self, age: Any, location: Any, spread: Any) -> Any:
        return special.log_ndtr((location - age) * np.exp(-spread))

    def age_at(self, log_survival: Any, location: Any, spread: Any) -> Any:
        return location - np.exp(spread) * special.ndtri_exp(log_survival)

    def mean(self, location: Any, spread: Any) -> Any:
        return location

    def parameters(self, location: Any, spread: Any) -> dict[str, Any]:
        return {"mean": location, "sd": np.exp(spread)}


class _Lognormal(_Normal):
    name = "lognormal"
    logarithmic = True

    def log_density(self, age: Any, location: Any, spread: Any) -> Any:
        logarithm = np.log(age)
        return super().log_density(logarithm, location, spread) - logarithm

    def log_survival(self, age: Any, location: Any, spread: Any) -> Any:
        return super().log_survival(np.log(age), location, spread)

    def age_at(self, log_survival: Any, location: Any, spread: Any) -> Any:
        return np.exp(super().age_at(log_survival, location, spread))

    def mean(self, location: Any, spread: Any) -> Any:
        return np.exp(location + np.exp(2 * spread) / 2)

    def parameters(self, location: Any, spread: Any) -> dict[str, Any]:
        return {"mu": location, "sigma": np.exp(spread)}


class _Gamma(Law):
    name = "gamma"

    def log_density(self, age: Any, location: Any, spread: Any) -> Any:
        shape, logarithm = np.exp(-2 * spread), np.log(age)
        # Stirling's series, where the direct form would subtract large numbers.
        series = -spread - _LOG_ROOT_TWO_PI - (1 / 12 - (1 / 360 - 1 / (1260 * shape**2)) / shape**2) / shape
        constant = np.where(shape > 50, series, -2 * spread * shape - shape - special.gammaln(shape))
        return shape * (logarithm - location - np.expm1(logarithm - location)) + constant - logarithm

    def log_survival(self, age: Any, location: Any, spread: Any) -> Any:
        logarithm, shape = np.broadcast_arrays(np.log(age) - location - 2 * spread, np.exp(-2 * spread))
        scaled, result = np.exp(logarithm), np.empty(shape.shape)
        late, tiny = scaled > shape + 1, logarithm < -200
        result[~late] = np.log1p(-special.gammainc(shape[~late], scaled[~late]))
        result[late] = np.log(special.gammaincc(shape[late], scaled[late]))
        result[tiny] = np.log(-np.expm1(shape[tiny] * logarithm[tiny] - special.gammaln(shape[tiny] + 1)))
        return result

    def age_at(self, log_survival: Any, location: Any, spread: Any) -> Any:
        scaled = special.gammaincinv(np.exp(-2 * spread), -np.expm1(log_survival))
        return np.exp(np.log(scaled) + location + 2 * spread)

    def mean(self, location: Any, spread: Any) -> Any:
        return np.exp(location)

    def parameters(self, location: Any, spread: Any) -> dict[str, Any]:
        return {"shape": np.exp(-2 * spread), "scale": np.exp(location + 2 * spread)}


LAWS: dict[str, Law] = {law.name: law for law in (_Weibull(), _Lognormal(), _Gamma(), _Exponential(), _Normal())}
