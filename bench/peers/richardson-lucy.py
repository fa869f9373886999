"""30 iterations of scikit-image's Richardson–Lucy, in float32."""
from exchange import read, timed, write
from skimage.restoration import richardson_lucy

image, psf = (read(name).astype("float32").reshape(read(f"{name}Shape").astype(int)) for name in ("image", "psf"))
write("pixels", timed(lambda: richardson_lucy(image, psf / psf.sum(), 30, clip=False), 3))
