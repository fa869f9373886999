# Cross-validates a model of factors on the first rows, and predicts the rest: by smurf's fused lasso or, if it is
# given folds, by glmnet's lasso on the dummies.
source("exchange.R")

y <- read_input("y")
offset <- read_input("offset")
codes <- as.data.frame(matrix(read_input("codes"), nrow = length(y)))
factors <- as.data.frame(lapply(codes, factor))
training <- seq_len(read_input("training"))
family <- if (read_input("isPoisson") == 1) "poisson" else "gaussian"

by_glmnet <- function(folds) {
  suppressMessages(library(glmnet))
  # Sparse dummies are the faster of glmnet's two forms.
  X <- Matrix::sparse.model.matrix(~ . - 1, factors, contrasts.arg = lapply(factors, contrasts, FALSE))
  own <- X[training, ]
  tuned <- timed(function() cv.glmnet(own, y[training], offset = offset[training], family = family, foldid = folds))
  predict(tuned, X[-training, ], newoffset = offset[-training], s = "lambda.min", type = "response")
}

by_smurf <- function() {
  suppressMessages(library(smurf))
  penalties <- ifelse(sapply(factors, nlevels) == 2, "lasso", ifelse(read_input("isOrdered") == 1, "flasso", "gflasso"))
  formula <- reformulate(sprintf('p(%s, pen = "%s")', names(factors), penalties), "y")
  rows <- cbind(factors, y)
  own_offset <- offset[training]
  set.seed(1)
  tuned <- timed(function() {
    do.call(glmsmurf, list(
      formula, get(family)(), rows[training, ], offset = own_offset, lambda = "cv.dev",
      pen.weights = "stand", control = list(ncores = 1)
    ))
  }, 1)
  predict(tuned, newdata = rows[-training, ], newoffset = offset[-training], type = "response")
}

has_folds <- file.exists(file.path(folder, "folds.in"))
write_output("predictions", if (has_folds) by_glmnet(read_input("folds") + 1) else by_smurf())
