"""Why real data may be out of reach."""


class DataUnavailableError(OSError):
    """A data file is missing and cannot be downloaded, or is not the expected file."""


class DataNotSuppliedError(DataUnavailableError):
    """The data are the user's to supply, and no file was named. A study skips such a setting."""
