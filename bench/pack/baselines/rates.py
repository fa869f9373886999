"""The rates at which a library copies on its device and multiplies float32 matrices."""
import time

import numpy as np

REPEATS = 10


def seconds_each(arrays, work):
    work()
    arrays.finish()
    start = time.perf_counter()
    for _ in range(REPEATS):
        work()
    arrays.finish()
    return (time.perf_counter() - start) / REPEATS


def measure_rates(arrays):
    # On a GPU, 256 MiB: several times the largest cache.
    side = 8192 if arrays.is_gpu else 1024
    values = np.random.default_rng(0).random((side, side), dtype="float32") - 0.5
    matrix = arrays.to_device(values)
    return {
        "copy": 2 * values.nbytes / seconds_each(arrays, lambda: arrays.copy(matrix)),
        "product": 2 * side**3 / seconds_each(arrays, lambda: matrix @ matrix),
    }
