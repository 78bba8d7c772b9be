"""Proves a bound on every point's depth, which is the total weight of the ranges that hold it.

This is branch and bound. No point of a box is deeper than the ranges that hold the whole box,
plus the positive weights of those that cross it. A box whose bound is hardly above the best
depth so far is let go, and the others are split. selfit could do this itself, with a call for
each box. Here thousands of boxes are split at once, which suits NumPy.

Each bound is a plain sum of some of the weights, whose rounding selfit allows for.
"""

import heapq
import itertools
import math
from dataclasses import dataclass

import numpy as np

from . import _space
from . import family_pb2 as pb

DEFAULT_EFFORT = 200_000_000  # as the protocol has it

# These constants are empirical, and no bound's validity rests on them.
PAIR_EFFORT, BOX_EFFORT, CALL_EFFORT = 4, 32, 256  # of a range against a box, a box, and a call to a range
# A call to a range should carry enough boxes to be worth its cost, but no more: the less promising
# boxes of a large batch may never need splitting.
FEWEST_PER_CALL, MOST_PER_CALL = 64, 512
LARGEST_BATCH = 1 << 20  # pairs of a range and a box
MOST_STORED = 1 << 23  # pairs, past which the proof stops with the bound that it has
PIVOT = 0.4871  # near the middle of a side, but off the round numbers where ranges end
KEPT_POINTS = 32


@dataclass
class Batch:
    """Some boxes, and a pair for each range that crosses each. The pairs are in order of range."""

    low: np.ndarray  # axes by boxes
    high: np.ndarray
    inside: np.ndarray  # the weight of the ranges that hold the whole box
    bound: np.ndarray
    pair_range: np.ndarray
    pair_box: np.ndarray
    splits: int  # how often the boxes have been split, which chooses the next axis

    def only(self, chosen):
        """Returns the boxes for which an array of bools is true."""
        kept = chosen[self.pair_box]
        renumbered = np.cumsum(chosen) - 1
        return Batch(
            self.low[:, chosen], self.high[:, chosen], self.inside[chosen], self.bound[chosen],
            self.pair_range[kept], renumbered[self.pair_box[kept]], self.splits,
        )

    def by_range(self):
        """Yields each range, and the slice of the pairs that are its own."""
        starts = np.flatnonzero(np.diff(self.pair_range, prepend=-1)).tolist()
        for start, end in zip(starts, starts[1:] + [None]):
            yield int(self.pair_range[start]), slice(start, end)

    def total(self, pair_values):
        """Adds up a value of each pair by box."""
        return np.bincount(self.pair_box, pair_values, len(self.inside))


class Proof:
    """One answer to Deepest."""

    def __init__(self, ranges, request, check_canceled):
        self.ranges = ranges
        self.check_canceled = check_canceled
        self.window = _space.window(ranges.axes)
        # Copies of a range are merged. With weights of both signs, no splitting would ever decide
        # the boxes on the edge that they share.
        given = np.array(request.weights, dtype=float)
        self.weights = np.zeros_like(given)
        np.add.at(self.weights, ranges.originals, given)
        self.active = np.flatnonzero(self.weights)
        self.effort = request.effort or DEFAULT_EFFORT
        rounding = np.count_nonzero(given) * np.finfo(float).eps * np.abs(given).sum()
        self.slack = max(request.slack, rounding)
        self.dropped = -math.inf  # the highest bound of a box that was let go

        self.queue = []  # a heap of (-highest bound, order of arrival, batch)
        self.arrivals = itertools.count()
        self.stored = 0  # pairs in the queue

        # The deepest points so far, and their depths, deepest first.
        self.points = np.hstack([ranges.own_points(request.hints), self.window.low])
        self._measure_points()

    def answer(self):
        domain = _space.domain(self.ranges.axes)
        most = np.maximum(self.weights, 0).sum(keepdims=True)
        self._push(Batch(domain.low, domain.high, np.zeros(1), most, self.active, np.zeros_like(self.active), 0))
        while self.queue and self.effort > 0 and self.stored <= MOST_STORED:
            self._expand(self._pop())
        self._measure_points()

        # Every point is in a box that was let go, or in one that is still waiting.
        waiting = -self.queue[0][0] if self.queue else -math.inf
        bound = max(self.dropped, waiting, self.depths[0])
        points = np.repeat(_space.window(self.ranges.space.axes).low, len(self.depths), axis=1)
        points[self.ranges.positions] = self.points
        return pb.DeepestReply(
            point=points[:, 0].tolist(), depth=self.depths[0], bound=bound, others=points[:, 1:].T.ravel().tolist()
        )

    def _measure_points(self):
        """Takes the depths from contains alone, which is what defines them."""
        inside = self.ranges.matrix(self.active.tolist(), self.points, self.check_canceled)
        self._keep_deepest(self.points, (self.weights[self.active, None] * inside).sum(axis=0))

    def _keep_deepest(self, points, depths):
        """Keeps the first point of each depth, since points of one depth are mostly in the same ranges."""
        _, firsts = np.unique(-depths, return_index=True)
        self.points = points[:, firsts[:KEPT_POINTS]]
        self.depths = depths[firsts[:KEPT_POINTS]]

    def _promising(self, batch):
        """Lets go of the boxes whose splitting could not lower the final bound by much."""
        chosen = batch.bound > max(self.depths[0] + self.slack, self.dropped)
        self.dropped = batch.bound.max(where=~chosen, initial=self.dropped)
        return batch.only(chosen)

    def _push(self, batch):
        batch = self._promising(batch)
        if len(batch.bound) > 0:
            heapq.heappush(self.queue, (-batch.bound.max(), next(self.arrivals), batch))
            self.stored += len(batch.pair_box)

    def _pop(self):
        batch = heapq.heappop(self.queue)[-1]
        self.stored -= len(batch.pair_box)
        return self._promising(batch)

    def _expand(self, batch):
        boxes = len(batch.bound)
        calls = len(np.unique(batch.pair_range))
        if boxes > 1 and len(batch.pair_box) > min(MOST_PER_CALL * calls, LARGEST_BATCH):
            lower_half = np.zeros(boxes, dtype=bool)
            lower_half[np.argsort(batch.bound, kind="stable")[: boxes // 2]] = True
            self._push(batch.only(~lower_half))
            self._push(batch.only(lower_half))
        elif boxes > 0:
            enough_pairs = min(FEWEST_PER_CALL * calls, LARGEST_BATCH)
            batch = self._split(batch)
            while len(batch.pair_box) < enough_pairs and (batch.low < batch.high).any():
                batch = self._split(batch)
            self.effort -= PAIR_EFFORT * len(batch.pair_box) + BOX_EFFORT * len(batch.bound) + CALL_EFFORT * calls
            batch = self._promising(self._classify(batch))
            self._try_centres(batch)
            self._push(batch)

    def _split(self, batch):
        """Halves the boxes along the next axis. Each point of a box is in exactly one half."""
        axis = batch.splits % len(batch.low)
        low, high = batch.low[axis], batch.high[axis]
        pivots = self._pivots(axis, low, high)
        upper = batch.only(low < high)
        upper.low[axis] = _step(pivots[low < high], self.window.whole[axis, 0], 1)
        lower_high = batch.high.copy()
        lower_high[axis] = pivots

        pair_range = np.concatenate([batch.pair_range, upper.pair_range])
        pair_box = np.concatenate([batch.pair_box, upper.pair_box + len(low)])
        order = np.argsort(pair_range, kind="stable")
        return Batch(
            np.hstack([batch.low, upper.low]), np.hstack([lower_high, upper.high]),
            np.concatenate([batch.inside, upper.inside]), np.concatenate([batch.bound, upper.bound]),
            pair_range[order], pair_box[order], batch.splits + 1,
        )

    def _classify(self, batch):
        """Asks the ranges about their boxes, and keeps only the pairs that still cross."""
        inside = np.empty(len(batch.pair_box), dtype=bool)
        outside = np.empty_like(inside)
        low, high = batch.low.take(batch.pair_box, axis=1), batch.high.take(batch.pair_box, axis=1)
        for record, pairs in batch.by_range():
            self.check_canceled()
            inside[pairs], outside[pairs] = self.ranges.classify(record, low[:, pairs], high[:, pairs])
        crossing = ~(inside | outside)
        weights = self.weights[batch.pair_range]
        held = batch.inside + batch.total(weights * inside)
        bound = held + batch.total(np.maximum(weights, 0) * crossing)
        return Batch(
            batch.low, batch.high, held, bound, batch.pair_range[crossing], batch.pair_box[crossing], batch.splits
        )

    def _try_centres(self, batch):
        """Measures a point of each box. For a box that is a single point, that is its bound."""
        centres = np.array([self._pivots(axis, *side) for axis, side in enumerate(zip(batch.low, batch.high))])
        inside = np.empty(len(batch.pair_box), dtype=bool)
        tested = centres.take(batch.pair_box, axis=1)
        for record, pairs in batch.by_range():
            self.check_canceled()
            inside[pairs] = self.ranges.contains(record, tested[:, pairs])
        depths = batch.inside + batch.total(self.weights[batch.pair_range] * inside)
        batch.bound = np.where((batch.low == batch.high).all(axis=0), depths, batch.bound)
        self._keep_deepest(np.hstack([self.points, centres]), np.concatenate([self.depths, depths]))

    def _pivots(self, axis, low, high):
        """Returns where to split sides: at a value of each, and not its last unless that is the only one."""
        start, end, whole = self.window.low[axis, 0], self.window.high[axis, 0], self.window.whole[axis, 0]
        pivots = low * (1 - PIVOT) + high * PIVOT
        if (low < start).any() or (high > end).any():
            # A side that sticks out of the window is first split at its edge.
            scale = end - start or 1.0
            pivots[low < start] = start
            pivots[high > end] = end
            above, below = low >= end, high <= start
            pivots[above] = _outwards(low[above], high[above], end, scale)
            pivots[below] = -_outwards(-high[below], -low[below], -start, scale)
        if whole:
            pivots = np.floor(pivots)
        return np.fmax(np.fmin(pivots, _step(high, whole, -1)), low)


def _step(values, whole, direction):
    """Returns the next value of an axis after each, upwards for 1 and downwards for -1."""
    next_floats = np.nextafter(values, direction * math.inf)
    if not whole:
        return next_floats
    return np.ceil(next_floats) if direction > 0 else np.floor(next_floats)


def _outwards(low, high, edge, scale):
    """Splits sides that lie above the window's edge.

    Their distance from it doubles with each split, and past a thousand widths it squares, so that
    even an endless side is soon used up. A short side is simply halved.
    """
    near = low - edge + scale
    far = np.minimum(high - edge + scale, _space.LARGEST)
    stride = np.minimum(near * np.maximum(2, near / scale / 1024), np.sqrt(near) * np.sqrt(far))
    return np.where(far < 4 * near, low / 2 + high / 2, edge - scale + stride)
