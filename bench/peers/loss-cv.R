# cv.glmnet with its defaults, for a family by its place in the list below. Hands back the model at lambda.min.
source("exchange.R")
suppressMessages(library(glmnet))

weights <- read_input("weights")
by_rows <- function(name) matrix(read_input(name), nrow = length(weights), byrow = TRUE)
X <- by_rows("X")
y <- by_rows("y")
folds <- read_input("folds") + 1

problem <- switch(read_input("family") + 1,
  list(family = "cox", y = survival::Surv(y[, 1], y[, 2])),
  list(family = "multinomial", y = factor(y)),
  list(family = "mgaussian", y = y),
  list(family = Gamma(link = "log"), y = drop(y)),
  list(family = statmod::tweedie(var.power = 1.5, link.power = 0), y = drop(y)),
  list(family = "binomial", y = cbind(1 - y, y)),
  list(family = "gaussian", y = drop(y))
)
result <- timed(function() cv.glmnet(X, problem$y, weights, family = problem$family, foldid = folds), read_input("repeats"))

fitted <- coef(result, s = "lambda.min")
fitted <- sapply(if (is.list(fitted)) fitted else list(fitted), as.vector)
has_intercept <- nrow(fitted) > ncol(X)
write_output("intercepts", if (has_intercept) fitted[1, ] else 0)
write_output("coefficients", if (has_intercept) fitted[-1, ] else fitted)
