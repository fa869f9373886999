"""The Python side of peer.js: float64 files in the folder given as the first argument."""
import resource
import statistics
import sys
import time
from pathlib import Path

import numpy as np

folder = Path(sys.argv[1])


def read(name):
    return np.fromfile(folder / f"{name}.in")


def write(name, values):
    np.asarray(values, dtype=np.float64).tofile(folder / f"{name}.out")


def timed(call, repeats=5):
    """Reports the median time of the call and the peak memory, and returns its result."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        result = call()
        times.append(time.perf_counter() - start)
    write("seconds", statistics.median(times))
    unit = 1 if sys.platform == "darwin" else 1024
    write("peakBytes", resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit)
    return result
