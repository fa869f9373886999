"""Cross-validation of the lasso and the fused lasso, by FISTA on all folds and lambdas at once.

Each fit minimises ½ Σ wᵢ(yᵢ − b − xᵢβ)² + λ₁‖β‖₁ + λ₂‖Dβ‖₁, and is one row of every array. It restarts
its momentum when that opposes its step, and leaves the batch when it has met its duality gap.
"""
from types import SimpleNamespace

import numpy as np
from chain import differences, fuse, no_jumps

CHECK_EVERY = 20
# Float32 cannot show the gap where λ₁ is tiny. So a fit also ends once its objective moves by less than
# this share between checks. The caller compares every score with its own.
SETTLED = 1e-6
POWER_ITERATIONS = 12
# Power iteration approaches the largest eigenvalue from below.
STEP_MARGIN = 1.1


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


def iterate(arrays, X, y, fits, is_fused):
    pull = (fits.weights * centred(y - fits.point @ X.T, fits.weights)) @ X
    values = fits.point + fits.step * pull
    if is_fused:
        values, fits.flows, fits.signs = fuse(arrays, values, fits.signs, fits.step * fits.lambda2)
    threshold = fits.step * fits.lambda1
    beta = values - arrays.clip(arrays.copy(values), -threshold, threshold)
    move = beta - fits.beta
    fits.age = (fits.age + 1) * (row_sums((beta - fits.point) * move) > 0)
    fits.beta, fits.point = beta, beta + fits.age / (fits.age + 3) * move


def measure(arrays, X, y, fits, is_fused):
    """Each fit's duality gap (from its residuals, scaled to be feasible), objective and held-out squares."""
    residuals = centred(y - fits.beta @ X.T, fits.weights)
    pull = (fits.weights * residuals) @ X
    loss = row_sums(fits.weights * residuals**2) / 2
    penalty = fits.lambda1 * row_sums(abs(fits.beta))
    unexplained = pull
    if is_fused:
        penalty = penalty + fits.lambda2 * row_sums(abs(differences(fits.beta)))
        unexplained = pull + differences(fits.flows) / fits.step
    excess = arrays.largest_in_rows(abs(unexplained))[:, None] / fits.lambda1
    scale = 1 / arrays.clip(excess, 1.0, float("inf"))
    gap = (1 - scale) ** 2 * loss + penalty - scale * row_sums(pull * fits.beta)
    held_out = arrays.cast(fits.weights == 0, "float32")
    parts = [gap, loss + penalty, row_sums(held_out * residuals**2)]
    return arrays.to_host(arrays.stack(parts, 0))[:, :, 0]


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
        signs=no_jumps(arrays, beta),
        age=arrays.zeros_like(strengths[:, :1]),
    )
    is_fused = any(lambda2 > 0 for _, lambda2 in lambdas)
    squares, unfinished = np.zeros(count), np.arange(count)
    earlier, uncertified, iterations = np.inf, 0, 0
    while len(unfinished) > 0:
        check_time()
        for _ in range(CHECK_EVERY):
            iterate(arrays, X, y, fits, is_fused)
        iterations += CHECK_EVERY
        gaps, objectives, squares[unfinished] = measure(arrays, X, y, fits, is_fused)
        is_open = gaps > tolerance * objectives
        is_moving = abs(earlier - objectives) > SETTLED * objectives
        uncertified += int((is_open & ~is_moving).sum())
        goes_on = np.flatnonzero(is_open & is_moving)
        earlier = objectives[goes_on]
        unfinished, kept = unfinished[goes_on], arrays.to_device(goes_on)
        fits = SimpleNamespace(**{name: rows[kept] for name, rows in vars(fits).items()})
    return squares.reshape(len(lambdas), -1), uncertified, iterations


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
