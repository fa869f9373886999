import prox_tv
from exchange import read, timed, write

y, strength = read("y"), read("lambda")[0]
write("values", timed(lambda: prox_tv.tv1_1d(y, strength, method="condat")))
