# Writes forest_peers.json: the mean and standard deviation, over 60 forests of 100 trees, of the
# out-of-bag error, the leaves of a tree and both importances. The 12 columns are used as they are,
# and rounded so that they hold ties.
library(randomForest)
library(ranger)
x <- read.csv("x.csv")[, 1:12]
y <- read.csv("y.csv")
set.seed(1)
peers <- list(
  randomForest = function(x, y) {
    fit <- randomForest(x, y, ntree = 100, importance = TRUE)
    c(mean(if (is.factor(y)) fit$predicted != y else (fit$predicted - y)^2), mean(treesize(fit)),
      randomForest::importance(fit, type = 1, scale = FALSE), randomForest::importance(fit, type = 2))
  },
  ranger = function(x, y) {
    grow <- function(measure) {
      ranger(x = x, y = y, num.trees = 100, mtry = if (is.factor(y)) 3 else 4,
             importance = measure, num.threads = 1)
    }
    fit <- grow("permutation")
    c(fit$prediction.error, mean((lengths(fit$forest$split.varIDs) + 1) / 2),
      fit$variable.importance, grow("impurity")$variable.importance)
  })
numbers <- function(v) paste0("[", paste(signif(v, 5), collapse = ","), "]")
cases <- c()
for (peer in names(peers)) for (family in c("gaussian", "binomial")) for (data in c("plain", "tied")) {
  response <- if (family == "binomial") factor(y$binomial) else y$gaussian
  values <- replicate(60, peers[[peer]](if (data == "tied") round(x) else x, response))
  cases <- c(cases, sprintf('"%s %s %s":{"version":"%s","mean":%s,"sd":%s}', peer, family, data,
                            packageVersion(peer), numbers(rowMeans(values)),
                            numbers(apply(values, 1, sd))))
}
writeLines(paste0("{", paste(cases, collapse = ",\n"), "}"), "forest_peers.json")
