"""A range family for selfit. `python3 -m pydoc selfit_family` lists all that it may define."""

from dataclasses import dataclass

import numpy as np

import selfit_family


@dataclass
class Shape:
    """its distance from (x, y) is from inner to outer"""

    # The workload's columns. Each record becomes one Shape.
    x: float
    y: float
    inner: float
    outer: float

    def __post_init__(self):
        """Refuses a bad record. selfit adds the file and the line."""
        if not 0 <= self.inner <= self.outer:
            raise selfit_family.Refused("the radii are out of order; make 0 <= inner <= outer")

    def contains(self, x, y):
        """Defines the shape. It gets an array for each axis, and returns a bool for each point."""
        distance = np.sqrt((x - self.x) ** 2 + (y - self.y) ** 2)
        return (self.inner <= distance) & (distance <= self.outer)

    def bounds(self):
        """Returns a box around the shape, as (low, high) for each axis."""
        return (self.x - self.outer, self.x + self.outer), (self.y - self.outer, self.y + self.outer)

    @classmethod
    def around(cls, x, y, reach, rng):
        """Returns a random shape at (x, y), for selfit conform and selfit label --random."""
        return cls(x, y, rng.uniform(0, 0.8) * reach, reach)


def main():
    selfit_family.serve("{{name}}", Shape)
