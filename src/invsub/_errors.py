"""The errors and the warning that users meet."""


class InvsubError(Exception):
    """The base of every error that invsub raises on purpose."""


class InputError(InvsubError, ValueError):
    """The input or the request makes no sense. The command exits with status 2."""


class LimitError(InvsubError):
    """The request is past a stated limit. The command exits with status 3."""


class UndecidedError(InvsubError):
    """No answer could be proved, so none is given. The command exits with status 3."""


class InvsubWarning(UserWarning):
    """The answer is true of the input, but may not be what was meant."""
