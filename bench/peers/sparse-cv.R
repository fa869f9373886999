source("exchange.R")
suppressMessages(library(glmnet))

y <- read_input("y")
X <- Matrix::sparseMatrix(
  j = read_input("indices"), p = read_input("indptr"), x = read_input("data"),
  dims = c(length(y), read_input("columns")), index1 = FALSE
)
family <- if (read_input("isLogistic") == 1) "binomial" else "gaussian"
folds <- read_input("folds") + 1

result <- timed(function() cv.glmnet(X, y, family = family, foldid = folds), 1)
write_output("error", min(result$cvm))
write_output("nonZero", result$nzero[result$index[1]])
