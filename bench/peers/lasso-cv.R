source("exchange.R")
suppressMessages(library(glmnet))

y <- read_input("y")
X <- matrix(read_input("X"), nrow = length(y), byrow = TRUE)
lambda <- read_input("lambda") / length(y)
folds <- read_input("folds") + 1

result <- timed(function() cv.glmnet(X, y, lambda = lambda, foldid = folds, standardize = FALSE))
write_output("chosen", which.min(result$cvm) - 1)
write_output("coefficients", as.vector(coef(result, s = "lambda.min"))[-1])
