"""A writer that the child of a fork inherits."""
import subprocess
import sys
from pathlib import Path

from conftest import street_tables

import kith

# The child ends as a program does, so the interpreter destroys its copy of the writer.
FORKING = """
import os, sys, kith
with kith.Writer(sys.argv[1]) as writer:
    writer.commit({"op": "set_attribute", "user": "ann", "column": "notes", "value": "x" * 30_000})
    if os.fork() == 0:
        for call in (lambda: writer.commit({"op": "remove_user", "user": "bo"}), writer.compact,
                     lambda: writer.sequence):
            try:
                call()
            except kith.InvalidArgumentError as error:
                print(error)
        sys.exit()
    assert os.wait()[1] == 0
    writer.commit({"op": "add_keyword", "user": "newcomer", "keyword": "chess"})
    os._exit(0)
"""


def test_a_child_is_refused_and_ends_without_harm(db: Path) -> None:
    kith.load(db, **street_tables())
    done = subprocess.run([sys.executable, "-B", "-c", FORKING, db], stdout=subprocess.PIPE,
                          text=True, check=True)
    assert done.stdout.count("open the writer after the fork") == 3
    database = kith.Database(db)
    assert "bo" in database and "newcomer" in database
