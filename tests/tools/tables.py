"""A database from a few rows of text, for tests of what loads and commits make of them."""

import csv
import json

from command import lines, objects, run

TRIANGLE = "from,to\nann,bo\nann,cy\nbo,cy\n"
EVERYONE = ["ann", "bo", "cy"]


def visits(cells, header="time"):
    """Each of the three checks in once, a block from the last, with these further cells."""
    return f"user,lat,lon,{header}\n" + "".join(
        f"{user},52.50{i},13.4,{cells}\n" for i, user in enumerate(EVERYONE))


class Tables:
    def __init__(self, folder, **tables):
        self.folder, self.db = folder, folder / "db"
        self.files = [word for name, text in ({"friends": TRIANGLE} | tables).items()
                      for word in ("--" + name.replace("_", "-"), self.write(name, text))]

    def write(self, name, text):
        path = self.folder / f"{name}.txt"
        path.write_bytes(text if isinstance(text, bytes) else text.encode())
        return path

    def load(self, *flags):
        run("load", self.db, *self.files, "--overwrite", "--discard-changes", *flags)
        return self

    def refusal(self, *flags, status=1):
        """The message with which the load stops."""
        return run("load", self.db, *self.files, "--overwrite", *flags, status=status).stderr

    def apply(self, *transactions, status=0):
        done = run("apply", self.db, "-", stdin=lines(transactions), status=status)
        return [json.loads(line) for line in done.stdout.splitlines()]

    def members(self, *flags, user="ann"):
        return sorted(objects("query", self.db, "--user", user, *flags)[0]["members"])

    def distance(self, u="ann", v="bo"):
        return float(run("distance", self.db, u, v).stdout)

    def exported(self, table, *columns):
        run("export", self.db, self.folder / "export", "--overwrite")
        with open(self.folder / "export" / f"{table}.csv", encoding="utf-8") as file:
            return sorted(tuple(row.get(name, "") for name in columns)
                          for row in csv.DictReader(file))
