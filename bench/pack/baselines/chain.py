"""The prox of a chain, argmin ½‖x − u‖² + bound · ‖Dx‖₁, for each row of a batch.

The running sums of x are a taut string within `bound` of those of u, and their difference is the
dual. The exact methods are sequential, and gradient steps crawl where segments are long. So these are
active-set steps, on the places where the string touches: the signs of the jumps of x.
"""

# In each call, from the signs of the last.
STEPS = 3


def differences(values):
    return values[:, 1:] - values[:, :-1]


def no_jumps(arrays, values):
    """Signs and duals have a column before each value, and one after the last."""
    return arrays.zeros_like(arrays.join([values[:, :1], values], 1))


def straighten(arrays, sums, signs, bounds):
    """The x with jumps of these signs alone, and its dual."""
    is_knot = signs != 0
    is_knot[:, 0] = is_knot[:, -1] = True
    knots = arrays.places_of(is_knot.reshape(-1))
    heights = (sums + signs * bounds).reshape(-1)[knots]
    slopes = (heights[1:] - heights[:-1]) / (knots[1:] - knots[:-1])
    segments = is_knot.reshape(-1).cumsum(0).reshape(signs.shape)[:, :-1] - 1
    levels = slopes[segments]
    return levels, running_sums(arrays, levels) - sums


def running_sums(arrays, values):
    return arrays.join([arrays.zeros_like(values[:, :1]), values.cumsum(1)], 1)


def fuse(arrays, values, signs, bounds):
    """Gives x, a feasible dual, and the signs for the next call."""
    # A long sum would lose its values in float32.
    sums = running_sums(arrays, arrays.cast(values, "float64"))
    for _ in range(STEPS):
        levels, dual = straighten(arrays, sums, signs, bounds)
        inner, size = signs[:, 1:-1], abs(dual)
        is_peak = (size[:, 1:-1] >= size[:, :-2]) & (size[:, 1:-1] > size[:, 2:])
        is_cut = is_peak & (size[:, 1:-1] > bounds) & (inner == 0)
        is_kept = inner * differences(levels) > 0
        signs = arrays.zeros_like(signs)
        signs[:, 1:-1] = arrays.sign(dual[:, 1:-1]) * (is_cut | is_kept)
    flows = arrays.clip(arrays.cast(dual, "float32"), -bounds, bounds)
    return arrays.cast(levels, "float32"), flows, signs
