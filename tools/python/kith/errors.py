"""What Kith raises. Each kind is also the built-in exception that a caller would expect."""
import contextlib
import warnings
from collections.abc import Iterable


class Error(Exception):
    """The base of all the others. `code` is the stable name that the command's JSON has too, and
    `option` the id of the first option that the message names, if any."""
    code = "unknown"
    option: str | None = None


class InvalidArgumentError(Error, ValueError):
    """A value is out of range, or options do not go together."""
    code = "invalid_argument"


class UnknownUserError(Error, LookupError):
    """No user has this id."""
    code = "unknown_user"


class UnknownTopicError(Error, LookupError):
    """No topic has this name."""
    code = "unknown_topic"


class NotFoundError(Error, FileNotFoundError):
    """There is no such database or file."""
    code = "not_found"


class AlreadyExistsError(Error, FileExistsError):
    """The work would overwrite something."""
    code = "already_exists"


class BusyError(Error, OSError):
    """Another load or writer holds the database."""
    code = "busy"


class BadInputError(Error, ValueError):
    """A file, frame or graph cannot be loaded as it stands."""
    code = "bad_input"


class LimitExceededError(Error):
    """The work is past one of Kith's limits, or the memory cap."""
    code = "limit_exceeded"


class IoError(Error, OSError):
    """A read or write failed."""
    code = "io"


class CorruptError(Error):
    """The database is damaged."""
    code = "corrupt"


class UnsupportedVersionError(Error):
    """A later release wrote the database."""
    code = "unsupported_version"


class CancelledError(Error):
    """A `Stop` ended the work, or Ctrl-C did and the program's handler raised nothing."""
    code = "cancelled"


class ConflictError(Error):
    """The database is not at the sequence that a transaction expects."""
    code = "conflict"


class KithWarning(UserWarning):
    """The work was done, but rows were skipped or something is doubtful."""


def _create(code: str, message: bytes, option: str) -> Error:
    kind = next((kind for kind in Error.__subclasses__() if kind.code == code), Error)
    error = kind(message.decode(errors="backslashreplace"))
    error.option = option or None
    return error


def _warn(doubts: Iterable[str], *, may_raise: bool = True) -> None:
    """Warns the caller's caller once of each. A filter may make an exception of that, which after a
    commit would pass for a refusal."""
    for doubt in dict.fromkeys(doubts):
        with contextlib.suppress(*(() if may_raise else (KithWarning,))):
            warnings.warn(doubt, KithWarning, stacklevel=3)
