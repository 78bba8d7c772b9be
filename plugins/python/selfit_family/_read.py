"""Reads a workload by asking the host for its columns.

The functions that ask are generators. Each yields a question, and is sent the host's answer.
"""

import dataclasses
import math

import numpy as np

from . import family_pb2 as pb
from ._errors import FAILURES, RecordError, Refused
from ._ranges import Ranges


def read(kind, start):
    """Returns the workload's Ranges."""
    headings, axis_names = _choose_names(kind, list(start.header), list(start.options.columns))
    cells = {}
    for field in kind.fields:
        heading = headings[field.name]
        if _is_required(field) or _among(heading, start.header):
            cells[field.name] = yield from _ask_column(heading, kind.types[field.name])
    shapes = [_make_shape(kind, cells, record, headings) for record in range(start.records)]
    bounds = _bounds(kind, shapes)

    # The window spans the places where ranges begin and end, or failing that, their centres.
    suggested = pb.Space()
    for j, name in enumerate(axis_names):
        places = bounds[:, j].ravel()
        if kind.centred and not kind.has("bounds"):
            places = np.array([getattr(shape, kind.axes[j]) for shape in shapes])
        places = places[np.isfinite(places)]
        window = pb.Interval(min=places.min(), max=places.max()) if len(places) else None
        suggested.axes.add(name=name, window=window)
    answer = yield pb.ReadReply(resolve=suggested)
    return Ranges(shapes, bounds, _originals(cells, start.records), answer.resolved)


def guesses(kind, options, ranges):
    """Says so if nothing shows where the ranges are, so that the host can only guess a window."""
    if kind.centred or kind.has("bounds") or options.HasField("space"):
        return []
    if all(axis.HasField("domain") and np.isfinite([axis.domain.min, axis.domain.max]).all() for axis in ranges.axes):
        return []
    return [
        "nothing says where the ranges are, so the fit looks near 0; pass --domain, or give the family "
        f"a method bounds, or a centre in fields named {' and '.join(kind.axes)}"
    ]


def _originals(cells, records):
    """Returns for each record the first one that has the same cells."""
    firsts = {}
    rows = (repr([column[record] for column in cells.values()]) for record in range(records))
    return np.array([firsts.setdefault(row, record) for record, row in enumerate(rows)], dtype=int)


def _among(name, names):
    return name.lower() in (other.lower() for other in names)


def _choose_names(kind, header, chosen):
    """Returns the heading of each field in the workload, and the names of the axes.

    The user may call the axes otherwise than the family does. With --columns lon,lat the axes
    are lon and lat, and the centres are in those columns if the workload has them. The header
    lon,lat,radius says the same without the flag.
    """
    if chosen:
        kind.check_axes(chosen)
    headings = {column: column for column in kind.columns}
    if not kind.centred:
        return headings, chosen or kind.axes
    parameters = [column for column in kind.columns if column not in kind.axes]
    others = [heading for heading in header if not _among(heading, parameters)]
    if chosen and all(_among(name, header) for name in chosen):
        centre = chosen
    elif len(others) == len(kind.axes) and not all(_among(axis, others) for axis in kind.axes):
        centre = others
    else:
        centre = kind.axes
    headings.update(zip(kind.axes, centre))
    return headings, chosen or centre


def _is_required(field):
    return field.default is dataclasses.MISSING and field.default_factory is dataclasses.MISSING


def _ask_column(heading, cell_type):
    """Returns a column's cells, with None for an empty one."""
    if cell_type is str:
        answer = yield pb.ReadReply(text=heading)
        return [text or None for text in answer.cells.text]
    answer = yield pb.ReadReply(numbers=heading)
    return [None if math.isnan(number) else number for number in answer.cells.numbers]


def _make_shape(kind, cells, record, headings):
    try:
        values = {}
        for field in kind.fields:
            cell = cells[field.name][record] if field.name in cells else None
            if cell is not None or _is_required(field):
                values[field.name] = _value(cell, field, kind.types[field.name])
        return kind.cls(**values)
    except FAILURES as error:
        if isinstance(error, Refused):
            error.column = headings.get(error.column, error.column)
        raise RecordError(record) from error


def _value(cell, field, cell_type):
    if cell is None:
        raise Refused("the cell is empty; write a value", field.name)
    if cell_type is str:
        return cell
    if math.isinf(cell) and cell != field.default:
        raise Refused("the cell is infinite; write a number", field.name)
    if cell_type is int and not cell.is_integer():
        raise Refused("the cell has a fraction; write a whole number", field.name)
    return cell_type(cell)


def _bounds(kind, shapes):
    """Returns an array of ranges by axes by (low, high)."""
    bounds = np.empty((len(shapes), len(kind.axes), 2))
    bounds[:] = -math.inf, math.inf
    if not kind.has("bounds"):
        return bounds
    for record, shape in enumerate(shapes):
        try:
            box = np.array(shape.bounds(), dtype=float)
            if box.shape != bounds.shape[1:] or np.isnan(box).any():
                raise TypeError(f"bounds gave {box.tolist()}; return (low, high) for each of {kind.axes}")
        except FAILURES as error:
            raise RecordError(record) from error
        bounds[record] = box
    return bounds
