"""OpenCV's non-local means on two threads, with its default windows and the strength given."""
import cv2
from exchange import read, timed, write

cv2.setNumThreads(2)
height, width = read("shape").astype(int)
strength = float(read("strength")[0])
image = cv2.cvtColor(read("pixels").astype("uint8").reshape(height, width, 3), cv2.COLOR_RGB2BGR)
denoised = timed(lambda: cv2.fastNlMeansDenoisingColored(image, None, strength, strength), 3)
write("pixels", cv2.cvtColor(denoised, cv2.COLOR_BGR2RGB))
