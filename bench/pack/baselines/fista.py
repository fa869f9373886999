"""Cross-validation of the lasso and the fused lasso, by FISTA on all folds and lambdas at once.

Each fit minimises ½ Σ wᵢ(yᵢ − b − xᵢβ)² + λ₁‖β‖₁ + λ₂‖Dβ‖₁, and is one row of every array. It restarts
its momentum when that opposes its step, and leaves the batch when it has met its duality gap.
"""
from types import SimpleNamespace

import numpy as np

CHECK_EVERY = 20
# A fit that is still open then is scored as it is. The caller compares the scores with its own.
MOST_ITERATIONS = 5000
POWER_ITERATIONS = 12
# Power iteration approaches the largest eigenvalue from below.
STEP_MARGIN = 1.1
# The exact prox of a chain is sequential. These are steps on its dual, from that of the last iteration.
PROX_STEPS = 10


def row_sums(values):
    return values.sum(1)[:, None]


def centred(values, weights):
    """Less the best intercept. Each row of weights sums to its length."""
    return values - row_sums(weights * values) / weights.shape[1]


def step_sizes(arrays, X, weights):
    start = np.random.default_rng(0).standard_normal((len(weights), X.shape[1]), dtype="float32")
    vectors = arrays.to_device(start)
    for _ in range(POWER_ITERATIONS):
        vectors = vectors / row_sums(vectors**2) ** 0.5
        vectors = (weights * centred(vectors @ X.T, weights)) @ X
    return 1 / (STEP_MARGIN * row_sums(vectors**2) ** 0.5)


def differences(values):
    return values[:, 1:] - values[:, :-1]


def less_flows(arrays, values, flows):
    """values − Dᵀflows"""
    result = arrays.copy(values)
    gains, loses = result[:, :-1], result[:, 1:]
    gains += flows
    loses -= flows
    return result


def fuse(arrays, values, flows, bounds):
    """The dual of the chain's prox, after some accelerated steps from `flows`."""
    ahead, lowest = flows, -bounds
    for taken in range(PROX_STEPS):
        slopes = differences(less_flows(arrays, values, ahead))
        moved = arrays.clip(arrays.add_scaled(ahead, slopes, 0.25), lowest, bounds)
        ahead, flows = arrays.extrapolate(flows, moved, taken / (taken + 3)), moved
    return flows


def iterate(arrays, X, y, fits, is_fused):
    pull = (fits.weights * centred(y - fits.point @ X.T, fits.weights)) @ X
    values = fits.point + fits.step * pull
    if is_fused:
        fits.flows = fuse(arrays, values, fits.flows, fits.step * fits.lambda2)
        values = less_flows(arrays, values, fits.flows)
    threshold = fits.step * fits.lambda1
    beta = values - arrays.clip(arrays.copy(values), -threshold, threshold)
    move = beta - fits.beta
    fits.age = (fits.age + 1) * (row_sums((beta - fits.point) * move) > 0)
    fits.beta, fits.point = beta, beta + fits.age / (fits.age + 3) * move


def measure(arrays, X, y, fits, is_fused):
    """Each fit's relative duality gap, from its residuals scaled to be feasible, and its held-out error."""
    residuals = centred(y - fits.beta @ X.T, fits.weights)
    pull = (fits.weights * residuals) @ X
    loss = row_sums(fits.weights * residuals**2) / 2
    penalty = fits.lambda1 * row_sums(abs(fits.beta))
    unexplained = pull
    if is_fused:
        penalty = penalty + fits.lambda2 * row_sums(abs(differences(fits.beta)))
        unexplained = less_flows(arrays, pull, fits.flows / fits.step)
    excess = arrays.largest_in_rows(abs(unexplained))[:, None] / fits.lambda1
    scale = 1 / arrays.clip(excess, 1.0, float("inf"))
    gap = (1 - scale) ** 2 * loss + penalty - scale * row_sums(pull * fits.beta)
    held_out = arrays.cast(fits.weights == 0, "float32")
    return [arrays.to_host(part)[:, 0] for part in (gap / (loss + penalty), row_sums(held_out * residuals**2))]


def solve(arrays, check_time, X, y, weights, steps, lambdas, tolerance):
    """Fits each row of `weights` at each pair of lambdas. Gives their sums of held-out squares."""
    count = len(lambdas) * len(weights)
    folds = arrays.to_device(np.arange(count) % len(weights))
    strengths = arrays.to_device(np.repeat(np.float32(lambdas), len(weights), 0))
    beta = arrays.to_device(np.zeros((1, X.shape[1]), "float32"))[folds * 0]
    fits = SimpleNamespace(
        weights=weights[folds],
        step=steps[folds],
        lambda1=strengths[:, :1],
        lambda2=strengths[:, 1:],
        beta=beta,
        point=beta,
        flows=differences(beta),
        age=arrays.zeros_like(strengths[:, :1]),
    )
    is_fused = any(lambda2 > 0 for _, lambda2 in lambdas)
    squares, unfinished, iterations = np.zeros(count), np.arange(count), 0
    while len(unfinished) > 0 and iterations < MOST_ITERATIONS:
        check_time()
        for _ in range(CHECK_EVERY):
            iterate(arrays, X, y, fits, is_fused)
        iterations += CHECK_EVERY
        gaps, squares[unfinished] = measure(arrays, X, y, fits, is_fused)
        goes_on = np.flatnonzero(~(gaps <= tolerance))
        unfinished, kept = unfinished[goes_on], arrays.to_device(goes_on)
        fits = SimpleNamespace(**{name: rows[kept] for name, rows in vars(fits).items()})
    return squares.reshape(len(lambdas), -1), len(unfinished), iterations


def cross_validate(arrays, check_time, X, y, folds, lambdas, tolerance):
    trains = folds != np.unique(folds)[:, None]
    weights = arrays.to_device(np.float32(trains / trains.mean(1, keepdims=True)))
    X, y = arrays.to_device(X), arrays.to_device(y)
    steps = step_sizes(arrays, X, weights)
    squares, uncertified, iterations = solve(
        arrays, check_time, X, y, weights, steps, lambdas, tolerance
    )
    scores = squares.sum(1) / len(folds)
    return {"scores": scores.tolist(), "uncertified": uncertified, "iterations": iterations}
