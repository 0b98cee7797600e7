# mgcv and quantreg on the cases of the part `situations`. Prints a case, a peer and its loss on each line.
# Usage: Rscript peers.R FOLDER, where cases.csv lists each case with its task and the task's number.

suppressMessages({library(mgcv); library(quantreg); library(splines)})
folder <- commandArgs(TRUE)[1]
pinball <- function(residual, level) mean(pmax(level * residual, (level - 1) * residual))

# A natural spline in each number, and an indicator for each level of a column named c1, c2, ...
design <- function(train, rows, df) {
  column <- function(name) {
    known <- train[[name]]
    values <- rows[[name]]
    if (startsWith(name, "c")) return(outer(values, unique(known), "==") + 0)
    knots <- setdiff(quantile(known, seq_len(df - 1) / df), range(known))
    if (length(unique(known)) <= df) values else ns(values, knots = knots, Boundary.knots = range(known))
  }
  do.call(cbind, c(1, lapply(setdiff(names(train), "y"), column)))
}

# Of several sizes of basis, that with the least Akaike criterion.
spline_quantile <- function(train, test, level) {
  fit <- function(df) {
    x <- design(train, train, df)
    pivots <- qr(x)
    kept <- pivots$pivot[seq_len(pivots$rank)]
    model <- suppressWarnings(rq.fit(x[, kept], train$y, level, method = "fn"))
    criterion <- nrow(x) * log(pinball(model$residuals, level)) + length(kept)
    c(criterion, pinball(test$y - design(train, test, df)[, kept] %*% model$coefficients, level))
  }
  sizes <- if (ncol(train) == 2) c(1, 2, 3, 5, 8, 12, 20, 32) else c(1, 3, 6)
  fits <- sapply(sizes[sizes * (ncol(train) - 1) <= max(nrow(train) / 5, ncol(train))], fit)
  fits[2, which.min(fits[1, ])]
}

cases <- read.csv(file.path(folder, "cases.csv"))
for (i in seq_len(nrow(cases))) {
  read <- function(part) read.csv(file.path(folder, paste(cases$case[i], part, "csv", sep = ".")))
  train <- read("train")
  test <- read("test")
  report <- function(peer, loss) cat(sprintf("%s,%s,%.6g\n", cases$case[i], peer, loss))
  if (cases$task[i] == "quantile") {
    report("quantreg", spline_quantile(train, test, cases$number[i]))
  } else if (cases$task[i] == "slope") {
    model <- gam(y ~ s(x1, k = 20), data = train, method = "REML")
    at <- function(step) predict(model, data.frame(x1 = test$x1 + step))
    report("mgcv", mean((test$y - (at(1e-5) - at(-1e-5)) / 2e-5)^2))
  } else if (cases$task[i] == "correlated") {
    model <- bam(y ~ s(x1, k = 20), data = train, rho = cases$number[i])
    report("mgcv", mean((test$y - predict(model, test))^2))
  } else if (cases$task[i] == "grouped") {
    train$group <- factor((seq_len(nrow(train)) - 1) %/% cases$number[i])
    model <- gam(y ~ s(x1, k = 20) + s(group, bs = "re"), data = train, method = "REML")
    test$group <- train$group[1]
    report("mgcv", mean((test$y - predict(model, test, exclude = "s(group)"))^2))
  } else if (cases$task[i] == "cyclic") {
    terms <- c("s(x1, bs = 'cc', k = 20)", sprintf("s(%s)", setdiff(names(train), c("x1", "y"))))
    period <- cases$number[i]
    train$x1 <- train$x1 %% period
    test$x1 <- test$x1 %% period
    model <- gam(reformulate(terms, "y"), data = train, method = "REML", knots = list(x1 = c(0, period)))
    report("mgcv", mean((test$y - predict(model, test))^2))
  }
}
