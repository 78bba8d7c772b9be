"""What the author's dataclass says about the family, and random ranges of it."""

import dataclasses
import inspect
import math
import typing

import numpy as np

from . import family_pb2 as pb
from ._errors import Refused

# A missing cell of a table is the lowest finite float.
NULL = -np.finfo(float).max

# The conformance suite gets so many examples, around points from 0 to EXAMPLE_SPAN.
EXAMPLES, EXAMPLE_SPAN = 30, 10


class Kind:
    """A type of range."""

    def __init__(self, name, cls):
        if not dataclasses.is_dataclass(cls) or not hasattr(cls, "contains"):
            raise TypeError(f"{cls!r} must be a @dataclass with a method contains")
        self.name = name
        self.cls = cls
        self.axes = list(inspect.signature(cls.contains).parameters)[1:]
        self.fields = [field for field in dataclasses.fields(cls) if field.init]
        self.columns = [field.name for field in self.fields]
        self.types = typing.get_type_hints(cls)
        for column in self.columns:
            if self.types[column] not in (float, int, str):
                raise TypeError(f"the field {column} is a column, so make it a float, an int or a str")
        if self.has("classify_box") and not self.has("bounds"):
            raise TypeError("a family with classify_box needs bounds too, which may be infinite")
        # A range has a centre if a number among its fields is named after each axis.
        self.centred = all(axis in self.columns and self.types[axis] is not str for axis in self.axes)

    def has(self, method):
        return hasattr(self.cls, method)

    def describe(self):
        return pb.Description(
            name=self.name,
            columns=",".join(self.columns),
            summary=(self.cls.__doc__ or "").strip().partition("\n")[0],
            has_examples=self.has("around"),
            has_random=self.has("around"),
        )

    def check_axes(self, names):
        if len(names) != len(self.axes):
            raise Refused(f"a point has the coordinates {', '.join(self.axes)}; give --columns a name for each")

    def examples(self, request):
        rng = np.random.default_rng(request.seed)
        centres = rng.uniform(0, EXAMPLE_SPAN, (EXAMPLES, len(self.axes)))
        reaches = rng.uniform(0.1, 0.4, EXAMPLES) * EXAMPLE_SPAN
        return self._table(self.axes, centres, reaches, rng)

    def random(self, request):
        """Centres each range on a row of a table, and has it reach part of the way to another."""
        names = [axis.name for axis in request.space.axes]
        self.check_axes(names)
        rows = np.array(request.rows).reshape(-1, len(names))
        rows = rows[(rows != NULL).all(axis=1)]
        if len(rows) == 0:
            raise Refused("no row has all of the columns; choose other --columns")
        rng = np.random.default_rng(request.seed)
        centres = rng.choice(rows, request.count)
        others = rng.choice(rows, request.count)
        reaches = rng.random(request.count) * [math.dist(*pair) for pair in zip(centres, others)]
        return self._table(names, centres, reaches, rng)

    def _table(self, axis_names, centres, reaches, rng):
        headings = dict(zip(self.axes, axis_names)) if self.centred else {}
        table = pb.Table(header=[headings.get(column, column) for column in self.columns])
        for centre, reach in zip(centres.tolist(), reaches.tolist()):
            shape = self.cls.around(*centre, reach, rng)
            table.cells.extend(str(self.types[column](getattr(shape, column))) for column in self.columns)
        return table
