"""The little that the baselines need of PyTorch or CuPy, beyond operators and slices.

Arrays are float32, and products are not rounded to TF32: both libraries' default.
"""


class Torch:
    def __init__(self):
        import torch

        self.library = torch
        self.is_gpu = torch.cuda.is_available()
        self.place = "cuda" if self.is_gpu else "cpu"
        card = torch.cuda.get_device_name() if self.is_gpu else f"{torch.get_num_threads()} threads"
        self.device = f"{card}, PyTorch {torch.__version__}"
        self.zeros_like, self.stack = torch.zeros_like, torch.stack
        self.join, self.sign = torch.cat, torch.sign

    def to_device(self, values):
        return self.library.from_numpy(values).to(self.place)

    def to_host(self, array):
        return array.cpu().numpy()

    def cast(self, array, dtype):
        return array.to(getattr(self.library, dtype))

    def copy(self, array):
        return array.clone(memory_format=self.library.contiguous_format)

    def clip(self, array, low, high):
        """In place."""
        return array.clamp_(low, high)

    def add_scaled(self, array, other, factor):
        return self.library.add(array, other, alpha=factor)

    def extrapolate(self, previous, current, momentum):
        return self.library.lerp(previous, current, 1 + momentum)

    def largest_in_rows(self, array):
        return array.amax(1)

    def places_of(self, is_set):
        return is_set.nonzero()[:, 0]

    def finish(self):
        if self.is_gpu:
            self.library.cuda.synchronize()


class CuPy:
    def __init__(self):
        import cupy

        self.library = cupy
        self.is_gpu = True
        card = cupy.cuda.runtime.getDeviceProperties(0)["name"].decode()
        self.device = f"{card}, CuPy {cupy.__version__}"
        self.zeros_like, self.stack = cupy.zeros_like, cupy.stack
        self.join, self.sign = cupy.concatenate, cupy.sign

    def to_device(self, values):
        return self.library.asarray(values)

    def to_host(self, array):
        return self.library.asnumpy(array)

    def cast(self, array, dtype):
        return array.astype(dtype)

    def copy(self, array):
        return array.copy()

    def clip(self, array, low, high):
        """In place."""
        self.library.maximum(array, low, out=array)
        return self.library.minimum(array, high, out=array)

    def add_scaled(self, array, other, factor):
        return array + factor * other

    def extrapolate(self, previous, current, momentum):
        return current + momentum * (current - previous)

    def largest_in_rows(self, array):
        return array.max(1)

    def places_of(self, is_set):
        return self.library.flatnonzero(is_set)

    def finish(self):
        self.library.cuda.Device().synchronize()


LIBRARIES = {"torch": Torch, "cupy": CuPy}
