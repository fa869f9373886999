# Hands over a real table, by its place in this list. loss-problems.js has the names.
source("exchange.R")

from_package <- function(name, package) get(data(list = name, package = package, envir = environment()))
from_folder <- function(file) {
  path <- file.path(Sys.getenv("TABLES"), file)
  if (!file.exists(path)) quit()
  if (endsWith(file, ".csv")) read.csv(path) else get(load(path))
}

# Two thirds of the rows, drawn at random, are for training.
shuffled <- function(X, y, weights = rep(1, nrow(X)), most = nrow(X)) {
  set.seed(1)
  rows <- sample(nrow(X), most)
  list(X = X[rows, ], y = as.matrix(y)[rows, ], weights = weights[rows], training = round(2 * most / 3))
}

policies <- function() from_folder("dataCar.rda")
rating <- function(rows) {
  model.matrix(~ veh_value + exposure + veh_body + factor(veh_age) + gender + area + factor(agecat), rows)[, -1]
}

tables <- list(
  function() with(survival::rotterdam, shuffled(
    model.matrix(~ year + age + meno + size + grade + nodes + pgr + er + hormon + chemo)[, -1], cbind(dtime, death)
  )),
  function() {
    vehicles <- from_package("Vehicle", "mlbench")
    shuffled(vehicles[, 1:18], as.integer(vehicles$Class))
  },
  function() {
    frames <- from_folder("phoneme.RData")
    shuffled(frames[, 1:256], as.integer(frames$g), most = 1500)
  },
  function() {
    digits <- rbind(from_folder("zip.train.RData")[1:1000, ], from_folder("zip.test.RData"))
    list(X = digits[, -1], y = digits[, 1], weights = rep(1, nrow(digits)), training = 1000)
  },
  function() {
    doughs <- from_folder("cookie-nir.csv")[-c(23, 61), ]
    list(X = doughs[, -(1:4)], y = doughs[, 1:4], weights = rep(1, 70), training = 39)
  },
  function() {
    claims <- subset(policies(), claimcst0 > 0)
    shuffled(rating(claims), claims$claimcst0)
  },
  function() with(list(all = policies()), shuffled(rating(all), all$claimcst0, most = 4500)),
  function() {
    cells <- aggregate(cbind(clm, count = 1, veh_value, exposure) ~ veh_body + veh_age + gender + area + agecat, policies(), sum)
    cells <- transform(cells, veh_value = veh_value / count, exposure = exposure / count)
    shuffled(rating(cells), cells$clm / cells$count, cells$count)
  },
  function() shuffled(MASS::Boston[, -14], MASS::Boston$medv),
  function() {
    genes <- from_package("DNA", "mlbench")
    shuffled(sapply(genes[, 1:180], function(x) as.numeric(x == "1")), as.numeric(genes$Class == "n"))
  },
  function() with(list(all = policies()), shuffled(rating(all), all$claimcst0))
)

table <- tables[[read_input("index") + 1]]()
write_output("X", t(as.matrix(table$X)))
write_output("y", t(as.matrix(table$y)))
write_output("weights", table$weights)
write_output("training", table$training)
