# The mean width of mgcv's 95% band, and the share of the truth that it holds.
#
#   Rscript bands.R FOLDER NAME FAMILY [NAME FAMILY ...]
#
# reads FOLDER/NAME.train.csv and FOLDER/NAME.truth.csv, and prints a line for each name.

suppressMessages(library(mgcv))

arguments <- commandArgs(trailingOnly = TRUE)
cases <- matrix(arguments[-1], nrow = 2)
cat("draw,width,covered\n")
for (case in seq_len(ncol(cases))) {
  name <- cases[1, case]
  read <- function(part) read.csv(file.path(arguments[1], paste0(name, ".", part, ".csv")))
  train <- read("train")
  truth <- read("truth")
  formula <- if (ncol(train) == 2) y ~ s(x1, k = 20) else y ~ te(x1, x2, k = 7)
  model <- gam(formula, data = train, family = cases[2, case], method = "REML")
  link <- predict(model, truth, se.fit = TRUE)
  end <- function(share) model$family$linkinv(link$fit + qnorm(share) * link$se.fit)
  covered <- end(0.025) <= truth$y & truth$y <= end(0.975)
  cat(sprintf("%s,%.5f,%.3f\n", name, mean(end(0.975) - end(0.025)), mean(covered)))
}
