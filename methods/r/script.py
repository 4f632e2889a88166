"""Run a piece of R code in a process of its own."""

import os
import shutil
import subprocess
import tempfile
import warnings
from pathlib import Path
from typing import Any

import numpy as np
import rdata

ONE_THREAD = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
# Of what R printed before it failed, an error quotes this many characters.
QUOTED = 1000

# Everything reaches R as data in an RDS file, never as code.
DRIVER = """
.answer <- local({
given <- readRDS(commandArgs(trailingOnly = TRUE)[1])
%s
})
.answer <- lapply(.answer, function(values) as.numeric(as.vector(values)))
saveRDS(.answer, commandArgs(trailingOnly = TRUE)[2], compress = FALSE)
"""


def require_r() -> None:
    if not shutil.which("Rscript"):
        raise ImportError("Rscript is not on the PATH; install R")


def run_r(code: str, given: dict[str, Any]) -> dict[str, np.ndarray]:
    """Run code that reads the list `given`, and whose value is a list of numeric vectors."""
    with tempfile.TemporaryDirectory() as folder:
        driver, question, answer = (Path(folder) / name for name in ("run.R", "in.rds", "out.rds"))
        driver.write_text(DRIVER % code)
        rdata.write_rds(question, given, compression=None)
        command = ["Rscript", str(driver), str(question), str(answer)]
        done = subprocess.run(
            command, capture_output=True, text=True, errors="replace", env=os.environ | ONE_THREAD
        )
        if done.returncode or not answer.exists():
            raise r_error(done.stderr)
        pass_on_warnings(done.stderr)
        return {str(name): np.asarray(v, float) for name, v in rdata.read_rds(answer).items()}


def r_error(printed: str) -> RuntimeError:
    """The error for a call that gave no answer, from R's standard error stream."""
    message = " ".join(printed.split())[-QUOTED:] or "it quit or crashed without a message"
    return RuntimeError(f"R: {message}")


def pass_on_warnings(printed: str) -> None:
    """Give the warnings in R's standard error stream as one warning."""
    if "Warning" in printed:
        warnings.warn(" ".join(printed[printed.find("Warning") :].split()), stacklevel=4)
