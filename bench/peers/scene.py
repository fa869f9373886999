"""scikit-image's `coffee` at twice its size, as soft as a lens leaves a scene, mirrored to a shape."""
import numpy as np
from exchange import read, write
from skimage import data, transform

height, width = read("shape").astype(int)
scene = np.round(255 * transform.rescale(data.coffee(), 2, order=3, channel_axis=-1))[:height, :width]
missing = [(0, height - scene.shape[0]), (0, width - scene.shape[1]), (0, 0)]
write("pixels", np.pad(scene, missing, mode="symmetric"))
write("seconds", 0)
