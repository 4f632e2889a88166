"""The program that R runs: it reads the user's file once, and forks itself for each fit.

It talks to `session.py` through files in one folder, and through two pipes that only say when.
Without the pipes, as on Windows, it makes one fit and ends.
"""

# What a function may return, in the order in which the answer's file has it.
PARTS = ("coef", "intercept", "selected", "importance", "lower", "upper", "p_values", "runtime")

SERVER = r"""
local(envir = new.env(parent = baseenv()), {
arguments <- commandArgs(trailingOnly = TRUE)
user_file <- arguments[1]
folder <- arguments[2]
parts <- strsplit(arguments[3], ",")[[1]]
pipes <- arguments[-(1:3)]
place <- function(name) file.path(folder, name)
options(warn = 1)

# Source the user's file, and return all files that it opened for reading.
read_user_file <- function() {
  opened <- user_file
  note <- function(path, mode) {
    if (is.character(path) && !grepl("[wa]", mode)) {
      opened <<- c(opened, normalizePath(path[file.exists(path)]))
    }
  }
  for (opener in c("file", "gzfile")) {
    tracer <- bquote(.(note)(description, open))
    suppressMessages(trace(opener, tracer, print = FALSE, where = baseenv()))
  }
  source(user_file, chdir = TRUE)
  for (opener in c("file", "gzfile")) suppressMessages(untrace(opener, where = baseenv()))
  not_users <- normalizePath(c(R.home(), .libPaths(), tempdir()))
  Filter(function(path) !any(startsWith(path, not_users)), unique(opened))
}

# The files that give the versions of R and of its loaded packages, or would after an update.
version_files <- function() {
  libraries <- c(path.expand(Sys.getenv("R_LIBS_USER")), .libPaths())
  packages <- loadedNamespaces()
  installed <- vapply(setdiff(packages, "base"), getNamespaceInfo, "", "path")
  folders <- c(outer(libraries, packages, file.path), installed)
  file.path(unique(folders), "DESCRIPTION")
}

# A matrix, as its two sizes and then its values. A vector has 0 columns.
read_numbers <- function(input) {
  shape <- readBin(input, "double", 2)
  values <- readBin(input, "double", shape[1] * max(shape[2], 1))
  if (shape[2] > 0) dim(values) <- shape
  values
}

as_parts <- function(result) {
  if (!is.list(result)) {
    is_coef <- is.double(result) || isS4(result)
    result <- if (is_coef) list(coef = result) else list(selected = result)
  }
  if (is.logical(result[["selected"]])) result$selected <- which(result$selected)
  result
}

fit <- function() {
  given <- readRDS(place("call.rds"))
  input <- file(place("data"), "rb")
  data <- new.env(parent = globalenv())
  data$X <- read_numbers(input)
  data$y <- read_numbers(input)
  close(input)
  method <- get(given$name, globalenv(), mode = "function")
  if (!is.null(given$seed)) set.seed(given$seed)
  compiler::enableJIT(jit_level)
  start <- proc.time()
  result <- do.call(method, c(alist(X, y), given$args), envir = data)
  runtime <- sum((proc.time() - start)[1:2])
  compiler::enableJIT(0)
  result <- as.list(as_parts(result))
  result$runtime <- runtime
  # Each part is its length and then its values. One that is absent has the length -1.
  numbers <- lapply(parts, function(part) {
    if (!part %in% names(result)) return(-1)
    # Found from the global environment, where a package's classes have their own version.
    values <- as.numeric(get("as.vector", globalenv())(result[[part]]))
    c(length(values), values)
  })
  writeLines(c(inputs, version_files()), place("inputs"))
  writeBin(unlist(numbers), place("answer"))
}

in_fork <- function(work) {
  job <- parallel::mcparallel(work(), mc.set.seed = FALSE)
  suppressWarnings(parallel::mccollect(job))[[1]]
}

# Load now what each fork would otherwise load for itself, unless that draws random numbers.
preload <- function(packages) {
  load_all <- function() for (package in packages) suppressMessages(loadNamespace(package))
  is_harmless <- in_fork(function() {
    set.seed(0)
    before <- globalenv()$.Random.seed
    load_all()
    identical(before, globalenv()$.Random.seed)
  })
  if (isTRUE(is_harmless)) load_all()
  gc()
}

serve <- function() {
  gc()  # Or a fork would soon collect the garbage, and so copy all of its memory.
  own_files <- list.files(tempdir(), full.names = TRUE)
  seen <- loadedNamespaces()
  repeat {
    # The pipes are opened anew each time, since the user's code may close all connections.
    requests <- file(pipes[1], "rb", raw = TRUE)
    is_asked <- length(readBin(requests, "raw", 1)) > 0
    close(requests)
    if (!is_asked) break
    loaded <- in_fork(function() {
      fit()
      loadedNamespaces()
    })
    if (is.null(loaded)) quit(status = 1)
    if (inherits(loaded, "try-error")) {
      cat(loaded, file = stderr())
    } else if (!all(loaded %in% seen)) {
      preload(setdiff(loaded, seen))
      seen <- union(seen, loaded)
    }
    unlink(setdiff(list.files(tempdir(), full.names = TRUE), own_files), recursive = TRUE)
    replies <- file(pipes[2], "wb", raw = TRUE)
    writeBin(as.raw(1), replies)
    close(replies)
  }
}

if (length(pipes)) loadNamespace("parallel")
inputs <- read_user_file()
# Only the user's function is compiled, or every fork would compile this program again.
jit_level <- compiler::enableJIT(0)
if (length(pipes)) serve() else fit()
})
"""
