"""scikit-image's total-variation denoiser with its defaults, in float32 or float64."""
from exchange import read, timed, write
from skimage.restoration import denoise_tv_chambolle

height, width, channels = read("shape").astype(int)
image = read("pixels").astype(f"float{int(read('bits')[0])}")
image = image.reshape((height, width) if channels == 1 else (height, width, channels))
axis = None if channels == 1 else -1
write("pixels", timed(lambda: denoise_tv_chambolle(image, channel_axis=axis), 5 if channels == 1 else 3))
