"""Estimates a box from a saved model's density, without selfit. docs/reference/model.md has the format.

    model = json.load(open("model.json"))
    estimate(model, {"age": (30, 40)})

A box holds its ends, which are coordinates: a category is its position in the column's list. Where the density
mixes in some points, the box's columns must be numbers. The result is that of selfit estimate --using density,
so it has no calibration.
"""
from itertools import product
from math import expm1, inf, nextafter, prod

LONGEST_LIST = 256  # so many whole numbers in a row count as a list of values


def estimate(model, box):
    """Returns the share of the rows that lie in a box."""
    if "density" not in model:
        raise ValueError("the model has no density; see mass_of_points for its points")
    if unknown := set(box) - {column["name"] for column in model["columns"]}:
        raise ValueError(f"the model has no column {min(unknown)}")
    density = model["density"]
    if "network" in density:
        density = as_mixture(density)
    sides = [box.get(column["name"]) for column in model["columns"]]
    masses = [weight / sum(density["weights"]) for weight in density["weights"]]
    for about, column, side in zip(model["columns"], density["columns"], sides):
        if side is None:
            continue
        shares = shares_of_cells(column, *side, whole=about["type"] != "real")
        for k in range(len(masses)):
            cells = [mass * column["multipliers"][g][k] for mass, g in zip(column["masses"], column["groups"])]
            masses[k] *= sum(cell * share for cell, share in zip(cells, shares)) / sum(cells)
    point_share = density["point_share"]
    of_points = mass_of_points(model, sides) if point_share else 0
    return (1 - point_share) * sum(masses) + point_share * of_points


def shares_of_cells(column, low, high, whole):
    """Returns the share of each of a column's cells that lies from low to high."""
    past = high + 1 if whole else nextafter(high, inf)
    is_list = high - low < LONGEST_LIST if whole else high == low
    starts = column["starts"]
    nothing = [0] * len(starts)
    slopes, distincts = column.get("slopes", nothing), column.get("distinct", nothing)
    shares = []
    for start, end, slope, distinct in zip(starts, starts[1:] + [inf], slopes, distincts):
        share = share_below(past, start, end, slope) - share_below(low, start, end, slope)
        if distinct and is_list and start <= high and low < end:
            # A value that is asked for is taken to be one that rows have.
            share = 1 / distinct if low == high else max(1 / distinct, share)
        shares.append(share)
    return shares


def share_below(x, start, end, slope):
    """Returns the share of a cell that lies below x."""
    if not start < x < end:
        return float(x >= end)
    if slope > 0:
        return 1 - expm1(slope * (x - end)) / expm1(slope * (start - end))
    if slope < 0:
        return expm1(slope * (x - start)) / expm1(slope * (end - start))
    return (x - start) / (end - start)


def mass_of_points(model, sides):
    """Returns the weight of the points in a box, which has two ends or None for each column."""
    def holds(side, x):
        return side is None or x is not None and side[0] <= x <= side[1]

    return sum(weight for point, weight in zip(model["points"], model["weights"]) if all(map(holds, sides, point)))


def as_mixture(density):
    """Rewrites a small network as a mixture, with one component for each choice of groups."""
    sizes = [column["groups"][-1] + 1 for column in density["columns"]]

    def probability(entry, choice):
        row = 0
        for j in entry.get("given", []):
            row = row * sizes[j] + choice[j]
        size = sizes[entry["column"]]
        own = entry["probabilities"][row * size:(row + 1) * size]
        return own[choice[entry["column"]]] / sum(own)

    weights = {}
    for choice in product(*map(range, sizes)):
        if weight := prod(probability(entry, choice) for entry in density["network"]):
            weights[choice] = weight
    columns = []
    for j, column in enumerate(density["columns"]):
        multipliers = [[float(choice[j] == g) for choice in weights] for g in range(sizes[j])]
        columns.append(dict(column, multipliers=multipliers))
    return dict(density, weights=list(weights.values()), columns=columns)
