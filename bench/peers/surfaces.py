"""The disparity map and the elevation models that come with scikit-image and Matplotlib."""
from pathlib import Path

import matplotlib
import numpy as np
import skimage
from exchange import write

samples = Path(matplotlib.get_data_path()) / "sample_data"
for name, path, key in [
    ("motorcycle", Path(skimage.__file__).parent / "data" / "motorcycle_disp.npz", "arr_0"),
    ("Jacksboro", samples / "jacksboro_fault_dem.npz", "elevation"),
    ("topobathy", samples / "topobathy.npz", "topo"),
]:
    values = np.load(path)[key].astype(float)
    write(name, [*values.shape, *np.where(np.isfinite(values), values, np.nan).ravel()])
