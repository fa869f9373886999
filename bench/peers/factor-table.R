# Hands over a real table of factors, as the numbers of their levels. cases/levels.js has the names of the columns.
source("exchange.R")

path <- file.path(Sys.getenv("TABLES"), c("dataCar.rda", "rent.rda")[read_input("index") + 1])
if (!file.exists(path)) quit()
rows <- get(load(path))

table <- if ("numclaims" %in% names(rows)) {
  with(rows, list(y = numclaims, offset = log(exposure), factors = list(
    veh_body, area, gender, veh_age, agecat, cut(veh_value, quantile(veh_value, 0:21 / 21), include.lowest = TRUE)
  )))
} else {
  # The classes of Gertheiss and Tutz (2010).
  with(rows, list(y = rentm, offset = 0 * rentm, factors = list(
    area, year %/% 10, rooms, good + 2 * best, findInterval(size, seq(30, 140, 10)), warm, central, tiles, bathextra, kitchen
  )))
}
write_output("y", table$y)
write_output("offset", table$offset)
write_output("codes", sapply(table$factors, function(values) as.integer(factor(values))))
