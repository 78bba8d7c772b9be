"""A workload's ranges. Every call to a range's methods is made and checked here.

Points are an array with a row for each of the family's axes, and a column for each point.
"""

import math
from typing import NamedTuple

import numpy as np

from . import family_pb2 as pb
from ._errors import FAILURES, RecordError

# Points are tested so many at a time, so that NumPy's temporary arrays stay in the cache.
BLOCK = 8192

CROSSING, INSIDE, OUTSIDE = 0, 1, 2  # as the protocol numbers them


class Interval(NamedTuple):
    """The sides of many boxes along one axis. They are closed, and may be infinite or flat.

    The two distances are those that abs(x - centre) gives at the nearest and the farthest x,
    rounding included. A larger number never rounds to a smaller float, so classify_box needs no
    margin if it goes on from them by the very steps of contains.
    """

    low: np.ndarray
    high: np.ndarray

    def nearest(self, centre):
        return np.maximum(np.maximum(self.low - centre, centre - self.high), 0)

    def farthest(self, centre):
        return np.maximum(self.high - centre, centre - self.low)


class Ranges:
    def __init__(self, shapes, bounds, originals, resolved):
        self.shapes = shapes
        self.bounds = bounds
        self.originals = originals  # for each record, the first that is the same range
        # The space may be a model's, with more axes than the family's and in another order.
        self.space = resolved.space
        self.positions = list(resolved.positions)
        self.axes = [self.space.axes[j] for j in self.positions]

    def own_points(self, coordinates):
        """Picks the family's axes out of points as the protocol lists them."""
        flat = np.fromiter(coordinates, float, len(coordinates))
        return np.ascontiguousarray(flat.reshape(-1, len(self.space.axes)).T[self.positions])

    def contains(self, record, points):
        """Returns a bool for each point."""
        try:
            return _bools(self.shapes[record].contains(*_read_only(points)), points.shape[1], "contains")
        except FAILURES as error:
            raise RecordError(record) from error

    def classify(self, record, low, high):
        """Returns which boxes lie inside the range, and which outside. Low and high are corners."""
        try:
            sides = map(Interval, _read_only(low), _read_only(high))
            inside, outside = self.shapes[record].classify_box(*sides)
            inside = _bools(inside, low.shape[1], "classify_box")
            outside = _bools(outside, low.shape[1], "classify_box")
            if (inside & outside).any():
                raise ValueError("classify_box put a box both inside and outside")
            return inside, outside
        except FAILURES as error:
            raise RecordError(record) from error

    def sample(self, record, count, rng):
        """Returns the points that the range's own sampler proposes."""
        try:
            points = np.array(self.shapes[record].sample(count, rng), dtype=float)
            if points.ndim != 2 or len(points) != len(self.axes):
                raise TypeError(f"sample gave the shape {points.shape}; return an array for each axis")
            return points
        except FAILURES as error:
            raise RecordError(record) from error

    def matrix(self, records, points, check_canceled):
        """Returns bools, with a row for each listed range and a column for each point."""
        inside = np.empty((len(records), points.shape[1]), dtype=bool)
        for start in range(0, points.shape[1], BLOCK):
            block = points[:, start : start + BLOCK]
            for row, record in zip(inside[:, start : start + BLOCK], records):
                check_canceled()
                row[:] = self.contains(record, block)
        return inside

    def answer_contains(self, request, check_canceled):
        inside = self.matrix(request.ranges, self.own_points(request.points), check_canceled)
        packed = np.packbits(inside, axis=1, bitorder="little")
        padded = np.zeros((len(packed), 8 * math.ceil(packed.shape[1] / 8)), dtype=np.uint8)
        padded[:, : packed.shape[1]] = packed
        return pb.ContainsReply(bits=padded.tobytes())

    def answer_classify_box(self, request):
        low = self.own_points(request.box[0::2])
        high = self.own_points(request.box[1::2])
        sides = bytearray()
        for record in request.ranges:
            inside, outside = self.classify(record, low, high)
            sides.append(INSIDE if inside[0] else OUTSIDE if outside[0] else CROSSING)
        return pb.ClassifyBoxReply(sides=bytes(sides))


def _read_only(points):
    """Keeps `x -= self.x` in one range from moving the points of the next."""
    points.setflags(write=False)
    return points


def _bools(answer, count, method):
    answer = np.asarray(answer)
    if answer.dtype != bool or answer.shape not in ((count,), ()):
        raise TypeError(f"{method} gave {answer.dtype} in the shape {answer.shape}, not {count} bools")
    return answer if answer.shape else np.full(count, answer)
