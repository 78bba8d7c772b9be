"""The families of the tests. The first argument names the one to serve."""

import math
import sys
from dataclasses import dataclass

import numpy as np

import selfit_family


@dataclass
class Slab:
    """It has no centre and no finite bounds, and some of its cells are optional."""

    a: float
    b: float
    low: float = -math.inf
    high: float = math.inf

    def contains(self, u, v):
        level = self.a * u + self.b * v
        return (self.low <= level) & (level <= self.high)

    def bounds(self):
        return [(-math.inf, math.inf)] * 2

    def classify_box(self, us, vs):
        along_u, along_v = np.sort(self.a * np.array(us), axis=0), np.sort(self.b * np.array(vs), axis=0)
        least, most = along_u + along_v
        return (self.low <= least) & (most <= self.high), (most < self.low) | (least > self.high)


@dataclass
class Placeless:
    """It has no bounds, and its centre is not named after its axis."""

    middle: float

    def contains(self, x):
        return abs(x - self.middle) <= 1


@dataclass
class Ring:
    x: float
    y: float
    radius: float
    width: float

    def contains(self, x, y):
        return abs(np.hypot(x - self.x, y - self.y) - self.radius) <= self.width

    def bounds(self):
        reach = self.radius + self.width
        return (self.x - reach, self.x + reach), (self.y - reach, self.y + reach)


class SampledRing(Ring):
    def sample(self, count, rng):
        angles = np.sort(rng.uniform(0, 2 * math.pi, count))
        return self.x + self.radius * np.cos(angles), self.y + self.radius * np.sin(angles)


@dataclass
class Faulty:
    """It goes wrong in the way that a record names."""

    x: float
    fault: str
    sides: int = 3

    def __post_init__(self):
        if self.fault == "refuse":
            raise selfit_family.Refused("that will not do", "x")
        if self.fault == "construct":
            return 1 / 0

    def bounds(self):
        return (0, 1) if self.fault == "flat-bounds" else [(0, 1)]

    def contains(self, x):
        if self.fault == "raise":
            return {}["cheese"]
        if self.fault == "exit":
            sys.exit("no cheese")
        if self.fault == "write":
            x -= 1
        return {"floats": x, "short": x[1:] > 0}.get(self.fault, x > 0)

    def sample(self, count, rng):
        return rng.random(count) if self.fault == "flat-sample" else [rng.random(count)]

    def classify_box(self, xs):
        return self.fault == "both", self.fault == "both"


print("a print before the handshake")
selfit_family.serve("test", globals()[sys.argv[1]])
