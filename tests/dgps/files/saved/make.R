# Writes the R files of this folder: Rscript make.R
library(Matrix)
library(survival)
x <- cbind(a = c(1.5, 0, 3.5, 0, 5.5), b = c(0, 2, 0, 4, 7))
rownames(x) <- paste0("s", 1:5)
y <- c(s1 = 0.1, s2 = 0.4, s3 = 0.2, s4 = 0.9, s5 = 0.6)
status <- c(1, 0, 1, 1, 0)
general <- as(Matrix(x, sparse = TRUE), "generalMatrix")
shuffled <- y[c(3, 1, 5, 2, 4)]

saveRDS(list(x = general, y = matrix(y)), "sparse_columns.rds")
saveRDS(list(x = as(general, "TsparseMatrix"), y = unname(y)), "sparse_triplets.rds")
saveRDS(list(x = as(general, "RsparseMatrix"), y = y), "sparse_rows.rds")
saveRDS(list(x = Matrix(x, sparse = FALSE), y = y), "dense.rds", compress = "xz")
saveRDS(list(x = x, y = shuffled), "shuffled.rds", compress = "bzip2")
saveRDS(list(x = x, y = data.frame(y = c(shuffled, s9 = 7))), "longer.rds")
saveRDS(list(a = x[, "a"], b = x[, "b"], y = shuffled), "vectors.rds")

saveRDS(list(x = x, y = Surv(y, status)), "surv.rds")
saveRDS(list(x = x, y = cbind(time = shuffled, status = status[c(3, 1, 5, 2, 4)])), "times.rds")

odd <- data.frame(
  g = 1:5, g = 5:1, text = as.character(c(1L, NA, 3L, 4L, 5L)),
  y = factor(c("well", "ill", "ill", "well", "well"), c("unused", "well", "ill")),
  check.names = FALSE
)
odd$coded <- structure(c(1, 99, 3, -8, 5), na_values = 99, na_range = c(-9, -1))
odd$big <- structure(c(52, 80, 34, 7, 9) * 2^-1074, class = "integer64")
odd$m <- I(unname(x))
saveRDS(odd, "odd_columns.rds")

saveRDS(list(x = x, y = setNames(y, c("s2", "s1", "s3", "s4", "s7"))), "unmatched.rds")
saveRDS(list(x = Diagonal(5), y = y, w = status), "unknown_class.rds")
