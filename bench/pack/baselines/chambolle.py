"""Anisotropic total variation of an image or a volume: min ½‖x − y‖² + λ‖Dx‖₁.

Chambolle's projected gradient on the dual p, with x = y − Dᵀp and |p| ≤ λ, and with Beck and
Teboulle's momentum. The duality gap is Σ λ|Dx| − p·Dx.
"""
import numpy as np

# A check costs about two iterations.
CHECK_EVERY = 20
# The colour planes that fusefit solves. The rows are orthonormal.
OPPONENT = (np.array([[1, 1, 1], [1, 0, -1], [1, -2, 1]]) / np.sqrt([[3], [2], [6]])).astype("float32")


def ends(axis):
    """The pixels at the start and at the end of the edges along an axis."""
    before = (slice(None),) * axis
    return before + (slice(None, -1),), before + (slice(1, None),)


def differences(x):
    return [x[end] - x[start] for start, end in map(ends, range(x.ndim))]


def primal(arrays, y, dual):
    x = arrays.copy(y)
    for axis, flow in enumerate(dual):
        start, end = ends(axis)
        # Through views, since `x[start] += flow` would also copy the slice onto itself.
        gains, loses = x[start], x[end]
        gains += flow
        loses -= flow
    return x


def solve_plane(arrays, y, strength, is_close, check_time):
    """Iterates until `is_close(gap, objective)`, and gives x, those two and the iterations."""
    step = 1 / (4 * y.ndim)
    dual = ahead = [arrays.zeros_like(edges) for edges in differences(y)]
    iterations = 0
    while True:
        slopes = differences(primal(arrays, y, ahead))
        moved = [
            arrays.clip(arrays.add_scaled(flow, slope, step), -strength, strength)
            for flow, slope in zip(ahead, slopes)
        ]
        momentum = iterations / (iterations + 4)
        ahead = [arrays.extrapolate(old, new, momentum) for old, new in zip(dual, moved)]
        dual = moved
        iterations += 1
        if iterations % CHECK_EVERY:
            continue

        x = primal(arrays, y, dual)
        gap, objective = 0.0, float(((x - y) ** 2).sum()) / 2
        for flow, slope in zip(dual, differences(x)):
            cost = strength * abs(slope)
            gap += float((cost - flow * slope).sum())
            objective += float(cost.sum())
        if is_close(gap, objective):
            return x, gap, objective, iterations
        check_time()


def denoise(arrays, check_time, pixels, lambdas, tolerance):
    """`pixels` has its channels last, and is 8-bit RGB or float32 grey. The result is like it."""
    values = arrays.cast(arrays.to_device(pixels), "float32")
    is_colour = len(lambdas) == 3
    if is_colour:
        rotation = arrays.to_device(OPPONENT)
        values = values @ rotation.T

    planes, gaps, objectives, iterations = [], 0.0, 0.0, 0
    for index, strength in enumerate(lambdas):
        # As in fusefit, the gap is that of all planes together, and luma leaves half to the chromas.
        share = (0.5, 0.75, 1)[index] if is_colour else 1
        x, gap, objective, count = solve_plane(
            arrays,
            arrays.copy(values[..., index]),
            strength,
            lambda gap, objective: gaps + gap <= share * tolerance * (objectives + objective),
            check_time,
        )
        planes.append(x)
        gaps, objectives, iterations = gaps + gap, objectives + objective, iterations + count

    result = arrays.stack(planes, -1)
    if is_colour:
        result = arrays.cast(arrays.clip(result @ rotation + 0.5, 0, 255), "uint8")
    arrays.to_host(result)
    return {"objective": objectives, "iterations": iterations}
