"""The two ways in which work can be refused. Each message gives the cause and a remedy."""


class InputError(ValueError):
    """A file, model or setting cannot be used as it is."""


class EstimationError(RuntimeError):
    """The solver found no trustworthy solution, so there is no result."""
