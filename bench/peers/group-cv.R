# cv.gglasso with its defaults, under the squared loss. Hands back the model at lambda.min.
source("exchange.R")
suppressMessages(library(gglasso))

y <- read_input("y")
X <- matrix(read_input("X"), nrow = length(y), byrow = TRUE)
groups <- read_input("groups") + 1
folds <- read_input("folds") + 1

result <- timed(function() cv.gglasso(X, y, groups, loss = "ls", pred.loss = "L2", foldid = folds), read_input("repeats"))
fitted <- coef(result, s = "lambda.min")
write_output("intercepts", fitted[1])
write_output("coefficients", fitted[-1])
