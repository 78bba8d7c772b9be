"""Draws points from ranges by rejection: it proposes points, and keeps those that a range holds."""

from collections import Counter
from functools import partial

import numpy as np

from . import _space
from . import family_pb2 as pb

ANYWHERE = -1  # the range of a draw from the whole window

# These constants are empirical. A range gets LEAST_TRIES, and TRIES_PER_POINT more for each point
# that is wanted, in batches that grow up to LARGEST_BATCH.
LEAST_TRIES, TRIES_PER_POINT = 1 << 16, 256
SMALLEST_BATCH, LARGEST_BATCH = 32, 1 << 15
# A range is thin if PROBE_TRIES points of its bounds all miss it. Rejection suits a workload
# unless more than THIN_SHARE of PROBED_RANGES are.
PROBED_RANGES, PROBE_TRIES, THIN_SHARE = 64, 1024, 0.1


class Sampler:
    def __init__(self, kind, ranges):
        self.kind = kind
        self.ranges = ranges
        self.window = _space.window(ranges.axes)
        self.domain = _space.domain(ranges.axes)
        self.boxes = {}

    def beats_the_hosts(self):
        """The host's sampler walks about in a range, which is slower but can follow a thin one."""
        if self.kind.has("sample"):
            return True
        if not self.kind.has("bounds"):
            return False
        rng = np.random.default_rng(0)
        probed = rng.permutation(len(self.ranges.shapes))[:PROBED_RANGES].tolist()
        thin = 0
        for record in probed:
            box = self._box(record)
            if box and not self.ranges.contains(record, box.uniform(PROBE_TRIES, rng)).any():
                thin += 1
        return thin <= THIN_SHARE * len(probed)

    def answer(self, request, check_canceled):
        rng = np.random.default_rng(request.seed)
        draws = list(zip(request.ranges, request.counts))
        # A range is often drawn from many times, a point at a time. One pool serves them all.
        wanted = Counter()
        for record, count in draws:
            wanted[record] += count
        pools = {record: self._draw(record, count, rng, check_canceled) for record, count in wanted.items()}
        samples = []
        for record, count in draws:
            samples.append(pools[record][:, :count])
            pools[record] = pools[record][:, count:]

        # Axes that the family does not know may have any value.
        counts = [sample.shape[1] for sample in samples]
        points = _space.window(self.ranges.space.axes).uniform(sum(counts), rng)
        if samples:
            points[self.ranges.positions] = np.hstack(samples)
        return pb.SampleReply(counts=counts, points=points.T.ravel().tolist())

    def _draw(self, record, count, rng, check_canceled):
        """Returns up to count points of a range."""
        if record == ANYWHERE:
            return self.window.uniform(count, rng)
        found = np.empty((len(self.ranges.axes), 0))
        for propose in self._proposers(record):
            tries_left = LEAST_TRIES + TRIES_PER_POINT * count
            batch = SMALLEST_BATCH + 2 * count
            while found.shape[1] < count and tries_left > 0:
                check_canceled()
                points = propose(min(batch, LARGEST_BATCH), rng)
                found = np.hstack([found, points.compress(self.ranges.contains(record, points), axis=1)])
                tries_left -= min(batch, LARGEST_BATCH)
                batch *= 4
        return found[:, :count]

    def _proposers(self, record):
        """The range's own sampler comes first. It knows no domain, so it may never hit a narrow one."""
        box = self._box(record)
        if box is None:
            return []
        own = [partial(self._own_proposals, record, box)] if self.kind.has("sample") else []
        return own + [box.uniform]

    def _own_proposals(self, record, box, count, rng):
        points = self.ranges.sample(record, count, rng)
        points = np.where(box.whole, np.round(points), points)
        # A sampler may list its points in order, and the first few must be a fair sample.
        return rng.permutation(points[:, box.holds(points)], axis=1)

    def _box(self, record):
        """Returns the box to draw a range from, or None if the range has no point in the domain.

        That is its bounds within the window, or, on an axis where they miss it, within the domain.
        """
        if record not in self.boxes:
            bounds = self.ranges.bounds[record]
            low, high = bounds[:, :1], bounds[:, 1:]
            meets = (low <= self.window.high) & (self.window.low <= high)
            low = np.maximum(low, np.where(meets, self.window.low, self.domain.low))
            high = np.minimum(high, np.where(meets, self.window.high, self.domain.high))
            box = _space.Box(low, high, self.window.whole)
            self.boxes[record] = box if (box.low <= box.high).all() else None
        return self.boxes[record]
