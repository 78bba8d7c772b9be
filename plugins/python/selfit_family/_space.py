"""The limits of some axes, as arrays."""

import numpy as np

from . import family_pb2 as pb

LARGEST = np.finfo(float).max
# The lowest finite float stands for NULL, so values start just above it.
LOWEST = np.nextafter(-LARGEST, 0)


class Box:
    """Its corners low and high are columns, with a row for each axis, and so is whole.

    Whole marks the axes whose values are whole numbers. The corners are rounded inwards on those.
    """

    def __init__(self, low, high, whole):
        self.low = np.where(whole, np.ceil(low), low)
        self.high = np.where(whole, np.floor(high), high)
        self.whole = whole

    def holds(self, points):
        return ((self.low <= points) & (points <= self.high)).all(axis=0)

    def uniform(self, count, rng):
        """Returns points spread evenly over the box."""
        shares = rng.random((len(self.low), count))
        points = self.low * (1 - shares) + (self.high + self.whole) * shares
        np.floor(points, out=points, where=self.whole)
        return np.minimum(np.maximum(points, self.low), self.high)


def window(axes):
    """Returns the finite part of the domain where the ranges are."""
    return _box(axes, [axis.window for axis in axes])


def domain(axes):
    """Returns the box of all finite values that the axes may have."""
    anywhere = pb.Interval(min=LOWEST, max=LARGEST)
    return _box(axes, [axis.domain if axis.HasField("domain") else anywhere for axis in axes])


def _box(axes, intervals):
    low = np.array([[max(interval.min, LOWEST)] for interval in intervals])
    high = np.array([[min(interval.max, LARGEST)] for interval in intervals])
    return Box(low, high, np.array([[axis.type != pb.TYPE_REAL] for axis in axes]))
