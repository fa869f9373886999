# Hands over a data set of an R package, by its place in this list. shapes.js has the names.
source("exchange.R")

load_data <- function(name, package) {
  data(list = name, package = package, envir = environment())
  environment()
}
as_numbers <- function(columns) sapply(columns, function(x) as.numeric(as.character(x)))

tables <- list(
  function() list(MASS::Boston[, -14], MASS::Boston$medv),
  function() with(load_data("gasoline", "pls"), list(gasoline$NIR, gasoline$octane)),
  function() with(load_data("yarn", "pls"), list(yarn$NIR, yarn$density)),
  function() with(load_data("golub", "multtest"), list(t(golub), golub.cl)),
  function() with(load_data("Sonar", "mlbench"), list(Sonar[, 1:60], Sonar$Class == "M")),
  function() with(load_data("DNA", "mlbench"), list(as_numbers(DNA[, 1:180]), DNA$Class == "n")),
  function() {
    with(load_data("Satellite", "mlbench"), list(Satellite[, 1:36], Satellite$classes == "grey soil"))
  },
  function() {
    letters <- load_data("LetterRecognition", "mlbench")$LetterRecognition
    list(letters[, -1], letters$lettr == "A")
  }
)

table <- tables[[read_input("index") + 1]]()
write_output("X", t(as.matrix(table[[1]])))
write_output("y", table[[2]])
