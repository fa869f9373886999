"""scikit-image's inpaint_biharmonic, on each of several pictures."""
import numpy as np
from exchange import read, timed, write
from skimage.restoration import inpaint_biharmonic

for at in range(int(read("count")[0])):
    image = read(f"pixels{at}").reshape(read(f"shape{at}").astype(int))
    holes = (read(f"mask{at}").reshape(image.shape[:2]) == 0) | np.isnan(image).any(axis=2)
    image[holes] = 0
    write(at, timed(lambda: inpaint_biharmonic(image, holes, channel_axis=-1), 1))
