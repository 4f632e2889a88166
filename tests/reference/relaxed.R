# Writes relaxed.json: glmnet's relaxed fits to x.csv, at five lambdas and three gammas.
library(glmnet)
x <- as.matrix(read.csv("x.csv"))
y <- read.csv("y.csv")
numbers <- function(values) sprintf("[%s]", paste(sprintf("%.10g", values), collapse = ", "))
answer <- function(family) {
  lambdas <- glmnet(x, y[[family]], family = family)$lambda[c(3, 6, 9, 12, 15)]
  arguments <- list(x, y[[family]], family = family, lambda = lambdas, thresh = 1e-14, relax = TRUE)
  fit <- do.call(glmnet, arguments)
  models <- sapply(c(1, 0.5, 0), function(gamma) {
    coefs <- as.matrix(coef(fit, gamma = gamma))
    used <- which(rowSums(coefs[-1, ] != 0) > 0)
    sprintf(
      '{"gamma": %g, "columns": %s, "intercepts": %s, "slopes": [%s]}', gamma, numbers(used - 1),
      numbers(coefs[1, ]), paste(apply(coefs[used + 1, ], 2, numbers), collapse = ", ")
    )
  })
  sprintf('"%s": {"lambdas": %s, "fits": [%s]}', family, numbers(lambdas), toString(models))
}
families <- sapply(c("gaussian", "binomial", "poisson"), answer)
writeLines(sprintf('{"glmnet": "%s", %s}', packageVersion("glmnet"), toString(families)), "relaxed.json")
