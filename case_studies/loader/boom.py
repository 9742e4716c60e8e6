"""The force in the cylinder that lifts a loader's boom, and the mounting angle that makes its peak least.

The geometry and the three machines are those of chapter 4 of N. Cheikchouk's thesis. Run: python boom.py
"""

from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize_scalar


class Boom(NamedTuple):
    load: float  # W, in kN
    length: float  # L, in m
    closed: float  # S1: the cylinder's length with the boom at its lowest, in m
    extended: float  # S2: its length with the boom at its highest
    lowest: float  # phi1, in rad
    highest: float  # phi2

    def force(self, mounting: float, angle: np.ndarray) -> np.ndarray:
        """In kN, with the boom at `angle`. The cylinder's two pivots are `mounting` + `angle` apart at the hinge."""
        top, bottom = np.cos(mounting + self.highest), np.cos(mounting + self.lowest)
        k1 = (self.closed**2 - self.extended**2) / (top - bottom)
        k2 = k1 * top + self.extended**2
        cylinder = np.sqrt(k2 - k1 * np.cos(mounting + angle))
        return 2 * self.length * self.load * np.cos(angle) * cylinder / (k1 * np.sin(mounting + angle))

    def peak(self, mounting: float) -> float:
        return float(self.force(mounting, np.linspace(self.lowest, self.highest, 4001)).max())

    def best_mounting(self) -> float:
        """Between the two angles at which the cylinder would line up with the hinge at an end of its stroke."""
        bounds = -self.lowest, np.pi - self.highest
        return float(minimize_scalar(self.peak, bounds=bounds, method="bounded", options={"xatol": 1e-7}).x)


# By capacity in tonnes: the boom, the printed mounting angle, and the printed peak.
MACHINES = {
    2.8: (Boom(41.354, 2.3, 1.1, 1.7, -0.785, 0.75), 1.349, 225.34),
    6.7: (Boom(103.03, 2.98, 1.5, 2.2, -0.68, 0.8), 1.253, 479.60),
    10.6: (Boom(144.36, 3.64, 1.4, 2.74, -0.68, 0.785), 1.208, 552.75),
}

if __name__ == "__main__":
    print("tonnes  printed angle  printed peak  peak there  best angle  least peak")
    for tonnes, (boom, mounting, printed) in MACHINES.items():
        best = boom.best_mounting()
        print(
            f"{tonnes:6}{mounting:15.3f}{printed:14.2f}{boom.peak(mounting):12.2f}{best:12.3f}{boom.peak(best):12.2f}"
        )
