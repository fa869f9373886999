"""The grey centre of one of scikit-image's sample photographs."""
from pathlib import Path

import skimage
from exchange import folder, read, write
from skimage import io, util

name = next(folder.glob("*.in")).stem
side = int(read(name)[0])
file = next((Path(skimage.__file__).parent / "data").glob(f"{name}.*"))
grey = util.img_as_float(io.imread(file, as_gray=True))
top, left = ((size - side) // 2 for size in grey.shape)
write("pixels", grey[top : top + side, left : left + side])
write("seconds", 0)
