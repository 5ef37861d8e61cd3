"""Kith finds the largest close-knit group around one person.

>>> kith.load("town.db", friends=graph, checkins=frame, roads="town.osm.pbf")
>>> database = kith.Database("town.db")
>>> database.query("ann", k=4, max_distance="2mi").members
['ann', 'bo', 'cy', 'di']

`kith.Writer` changes a database, `kith.Watcher` tells when answers change, and `kith.cluster`
spreads queries over Dask's workers.
"""
from kith import _native, cluster
from kith.answer import Answer, to_frame
from kith.database import Checkin, Database, Friend, LiveDatabase, Visit
from kith.errors import (
    AlreadyExistsError, BadInputError, BusyError, CancelledError, ConflictError, CorruptError,
    Error, InvalidArgumentError, IoError, KithWarning, LimitExceededError, NotFoundError,
    UnknownTopicError, UnknownUserError, UnsupportedVersionError)
from kith.groups import Groups
from kith.loading import load
from kith.report import Report
from kith.stopping import Stop, to_thread
from kith.table import Table
from kith.watcher import Watcher
from kith.writer import Commit, Transaction, Writer

__version__ = _native.version
__all__ = [
    "AlreadyExistsError", "Answer", "BadInputError", "BusyError", "CancelledError", "Checkin",
    "Commit", "ConflictError", "CorruptError", "Database", "Error", "Friend", "Groups",
    "InvalidArgumentError", "IoError", "KithWarning", "LimitExceededError", "LiveDatabase",
    "NotFoundError", "Report", "Stop", "Table", "Transaction", "UnknownTopicError",
    "UnknownUserError", "UnsupportedVersionError", "Visit", "Watcher", "Writer", "cluster", "load",
    "to_frame", "to_thread",
]
