# Writes forest.json: randomForest's importances over 40 forests of 100 trees on 20 columns.
library(randomForest)
x <- read.csv("x.csv")[, 1:20]
y <- read.csv("y.csv")
set.seed(1)
numbers <- function(v) paste0("[", paste(signif(v, 5), collapse = ","), "]")
summarise <- function(response) {
  forests <- replicate(40, randomForest(x, response, ntree = 100, importance = TRUE), FALSE)
  measure <- function(name, ...) {
    values <- sapply(forests, importance, ...)
    sprintf('"%s":{"mean":%s,"sd":%s}', name, numbers(rowMeans(values)), numbers(apply(values, 1, sd)))
  }
  paste(measure("permutation", type = 1), measure("raw_permutation", type = 1, scale = FALSE),
        measure("impurity", type = 2), sep = ",")
}
writeLines(sprintf('{"version":"%s","forests":40,"gaussian":{%s},"binomial":{%s}}',
                   packageVersion("randomForest"), summarise(y$gaussian),
                   summarise(factor(y$binomial))), "forest.json")
