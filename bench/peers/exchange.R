# The R side of peer.js: float64 files in the folder given as the first argument.
folder <- commandArgs(trailingOnly = TRUE)[1]

read_input <- function(name) {
  path <- file.path(folder, paste0(name, ".in"))
  readBin(path, "double", file.size(path) / 8)
}

write_output <- function(name, values) {
  writeBin(as.double(values), file.path(folder, paste0(name, ".out")))
}

# Reports the median time of the call and, on Linux, the peak memory, and returns its result.
timed <- function(call, repeats = 3) {
  times <- numeric(repeats)
  for (i in seq_len(repeats)) times[i] <- system.time(result <- call())[["elapsed"]]
  write_output("seconds", median(times))
  if (file.exists("/proc/self/status")) {
    peak <- grep("^VmHWM", readLines("/proc/self/status"), value = TRUE)
    write_output("peakBytes", as.numeric(gsub("[^0-9]", "", peak)) * 1024)
  }
  result
}
