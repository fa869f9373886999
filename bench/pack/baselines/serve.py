"""python serve.py LIBRARY: answers the requests of steps/python.js, each with one line of JSON."""
import json
import sys
import time


class OutOfTime(Exception):
    pass


def reply(**fields):
    print(json.dumps(fields), flush=True)


try:
    import numpy as np
    from arrays import LIBRARIES

    arrays = LIBRARIES[sys.argv[1]]()
except Exception as error:
    reply(failure=f"{sys.executable}: {error}")
    sys.exit()

from chambolle import denoise
from fista import cross_validate
from rates import measure_rates


def read_array(layout):
    values = np.empty(layout["shape"], layout["dtype"])
    sys.stdin.buffer.readinto(memoryview(values).cast("B"))
    return values


def timed(solve, seconds, **problem):
    """From host memory to host memory. A solver calls `check_time` now and then."""
    start = time.perf_counter()

    def check_time():
        if time.perf_counter() - start > seconds:
            raise OutOfTime

    try:
        result = solve(arrays, check_time, **problem)
    except OutOfTime:
        result = {"isStopped": True}
    return {**result, "seconds": time.perf_counter() - start}


reply(device=arrays.device, isGpu=arrays.is_gpu)
kept = {}
for line in sys.stdin.buffer:
    request = json.loads(line)
    task, layouts = request.pop("task"), request.pop("arrays")
    if task == "keep":
        kept = {layout["name"]: read_array(layout) for layout in layouts}
        reply()
    elif task == "rates":
        reply(**measure_rates(arrays))
    else:
        reply(**timed({"chambolle": denoise, "fista": cross_validate}[task], **request, **kept))
