source("exchange.R")
library(genlasso)

y <- read_input("y")
lambdas <- read_input("lambdas")
# The path is followed only as far as the smallest lambda asked for.
fits <- timed(function() {
  path <- trendfilter(y, ord = 1, minlam = min(lambdas), maxsteps = 1e6)
  coef(path, lambda = lambdas)$beta
}, repeats = 1)
write_output("values", fits)
