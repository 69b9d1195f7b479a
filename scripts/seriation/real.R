# Writes real tables whose order is known, and the orders that R's seriation finds for them.
# Run by real.py:    Rscript real.R FOLDER RUNS SECONDS
# Orders that are already in FOLDER are kept, so a run that was stopped goes on where it was.

suppressMessages(library(seriation))
arguments <- commandArgs(trailingOnly = TRUE)
folder <- arguments[1]
runs <- as.integer(arguments[2])
seconds <- as.numeric(arguments[3])
methods <- setdiff(list_seriation_methods("dist"), c("Identity", "Random"))

from <- function(package, name) {
  found <- new.env()
  data(list = name, package = package, envir = found)
  found[[name]]
}

# Rows are items. `truth` has each one's position, `distance` is what a user of R would choose.
set <- function(table, distance, truth = seq_len(nrow(table))) {
  table <- matrix(as.matrix(table), nrow(table))
  is_used <- rowSums(abs(table)) > 0
  list(table = table[is_used, ], distance = distance, truth = truth[is_used])
}
jaccard <- function(table) dist(table, "binary")
bray <- function(table) vegan::vegdist(table)
scaled <- function(table) dist(scale(table))
correlation <- function(table) as.dist(1 - cor(t(table)))

doubs <- from("ade4", "doubs")
steppe <- from("ade4", "steppe")$tab
aravo <- from("ade4", "aravo")
yarn <- from("pls", "yarn")
gasoline <- unclass(from("pls", "gasoline")$NIR)
chicks <- na.omit(reshape(as.data.frame(ChickWeight)[1:3], direction = "wide", idvar = "Chick", timevar = "Time"))

sets <- list(
  graves = set(from("seriation", "Munsingen"), jaccard),
  fish = set(doubs$fish, bray),
  river = set(doubs$env[-(1:2)], scaled),
  steppe = set(rowsum(steppe, (seq_len(nrow(steppe)) - 1) %/% 4), bray),
  mites = set(from("vegan", "mite"), bray, from("vegan", "mite.xy")$y),
  volcano = set(volcano, dist),
  yarn = set(yarn$NIR, dist, yarn$density),
  economy = set(longley[names(longley) != "Year"], scaled),
  stocks = set(EuStockMarkets[seq(1, 1860, 10), ], scaled),
  sonar = set(t(from("mlbench", "Sonar")[1:60]), correlation),
  gasoline = set(t(gasoline[, seq(1, 401, 3)]), correlation),
  chicks = set(t(chicks[-1]), correlation),
  # The default's constants were chosen without the sets below.
  alpine = set(aravo$spe, bray, aravo$env$Snow),
  canyon = set(from("labdsv", "bryceveg"), bray, from("labdsv", "brycesite")$elev),
  roads = set(Seatbelts[, colnames(Seatbelts) != "law"], scaled),
  revenue = set(freeny, scaled),
  sieves = set(t(from("ade4", "granulo")$tab), correlation)
)

path <- function(...) file.path(folder, paste(..., sep = "."))

# Writes one shuffle of a set, and returns its distances.
shuffled <- function(name, run) {
  set.seed(run)
  shuffle <- sample(nrow(sets[[name]]$table))
  table <- sets[[name]]$table[shuffle, ]
  dimnames(table) <- list(paste0("i", seq_along(shuffle)), paste0("c", seq_len(ncol(table))))
  distances <- sets[[name]]$distance(table)
  write.csv(table, path(name, run, "features.csv"))
  write.csv(as.matrix(distances), path(name, run, "distances.csv"))
  if (identical(sets[[name]]$distance, correlation)) {
    write.csv(cor(t(table)), path(name, run, "correlations.csv"))
  }
  write(sets[[name]]$truth[shuffle], path(name, run, "truth.txt"), 1)
  # Non-metric scaling refuses a distance of zero.
  distances + 1e-9
}

# Each item's rank, or none if the time runs out. Compiled code heeds no limit, so a child runs it.
ranks_in_time <- function(distances, method, seed) {
  job <- parallel::mcparallel(silent = TRUE, {
    set.seed(seed)
    suppressMessages(get_rank(seriate(distances, method)))
  })
  found <- parallel::mccollect(job, wait = FALSE, timeout = seconds)[[1]]
  if (inherits(found, "try-error")) stop(method, ": ", found)
  if (is.null(found)) {
    tools::pskill(job$pid, tools::SIGKILL)
    suppressWarnings(parallel::mccollect(job))
  }
  as.integer(found)
}

by_size <- names(sets)[order(sapply(sets, function(set) nrow(set$table)))]
tables <- expand.grid(run = seq_len(runs), name = by_size, stringsAsFactors = FALSE)
distances <- Map(shuffled, tables$name, tables$run)

# A method that runs out of time is not tried on larger tables.
run_method <- function(method) {
  for (k in seq_along(distances)) {
    file <- path(tables$name[k], tables$run[k], method, "txt")
    if (!file.exists(file)) {
      ranks <- ranks_in_time(distances[[k]], method, tables$run[k])
      writeLines(as.character(ranks), file)
    }
    if (file.size(file) == 0) break
  }
}
done <- parallel::mclapply(methods, run_method, mc.preschedule = FALSE)
for (result in done) if (inherits(result, "try-error")) stop(result)
writeLines(methods, path("methods.txt"))
writeLines(names(sets), path("sets.txt"))
