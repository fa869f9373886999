# One path over lambda2, at a fixed ratio lambda1 / lambda2, on centred rows. It stops at the
# smallest lambda2 that is asked for.
source("exchange.R")
suppressMessages(library(genlasso))

y <- read_input("y")
X <- scale(matrix(read_input("X"), nrow = length(y), byrow = TRUE), scale = FALSE)
lambda2 <- read_input("lambda2")
ratio <- read_input("ratio")

path <- timed(function() {
  fusedlasso1d(y - mean(y), X = X, gamma = ratio, minlam = min(lambda2), maxsteps = 1e5)
}, repeats = 1)
write_output("coefficients", coef(path, lambda = lambda2[1])$beta)
