'''Write a range family for selfit.

A family is a dataclass, and each record of a workload becomes one instance of it:

    from dataclasses import dataclass
    import selfit_family

    @dataclass
    class Diamond:
        """|x - x0| + |y - y0| is at most radius"""

        x: float
        y: float
        radius: float

        def contains(self, x, y):
            return abs(x - self.x) + abs(y - self.y) <= self.radius

    selfit_family.serve("diamond", Diamond)

The fields are the workload's columns, and are float, int or str. A cell that is empty or
missing gets the field's default, if it has one. The parameters of contains name the axes. It
gets a NumPy array for each, and returns a bool for each point. The docstring's first line
is what `selfit families` shows.

The other methods are optional:

    __post_init__(self)
        Raises Refused for a bad record.

    bounds(self)
        Returns (low, high) for each axis: a box around the range, whose sides may be
        infinite. Points are then drawn from that box, however small it is. Without it
        selfit assumes that the rows lie about where the ranges' centres do. A centre
        is in the fields that are named after the axes.

    sample(self, count, rng)
        Returns an array for each axis: count points spread evenly over the range, drawn
        with the numpy.random.Generator. It is for ranges that fill little of their bounds.
        Points that miss the range or the domain are dropped.

    classify_box(self, xs, ys)
        Gets many boxes, as an Interval for each axis, and returns two arrays of bools:
        the boxes that lie wholly inside the range, and those wholly outside. Neither is
        always a safe answer, and a wrong one makes a false certificate. It lets selfit
        prove lower bounds, and needs bounds too.

    around(cls, x, y, reach, rng)
        A classmethod, which returns a random range at the point that reaches about so far.
        It serves `selfit conform` and `selfit label --random`.

Methods are called one at a time. They must give the same answer to the same question.
'''

import sys

try:
    from ._errors import Refused
    from ._ranges import Interval
    from ._server import serve
except ModuleNotFoundError as missing:
    raise ModuleNotFoundError(
        f"{sys.executable} lacks {missing.name}; install numpy, grpcio and protobuf for it, "
        "or name another Python on the plugin's first line"
    ) from None

__all__ = ["Interval", "Refused", "serve"]
