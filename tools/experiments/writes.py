"""Makes up changes for the experiments on writes, from a database's export."""

import csv
import json
import random
from collections import defaultdict
from collections.abc import Callable, Iterable
from pathlib import Path

from tables import Row


def bytes_written() -> int:
    """By this process, and by the children that it has waited for."""
    fields = dict(line.split(": ") for line in Path("/proc/self/io").read_text().splitlines())
    return int(fields["wchar"])


def write_changes(path: Path, changes: Iterable[Row]) -> Path:
    path.write_text("".join(json.dumps(change) + "\n" for change in changes), encoding="utf-8")
    return path


class ChangeMaker:
    """Its changes are like those of a real network: a check-in where a friend goes, and a
    friendship with a friend's friend."""

    def __init__(self, export: Path, topics: list[str]) -> None:
        self.draw = random.Random(1)
        self.topics = topics
        self.friends: dict[str, list[str]] = defaultdict(list)
        self.point_of: dict[str, dict[str, float]] = {}
        with open(export / "friends.csv", encoding="utf-8", newline="") as file:
            for row in csv.DictReader(file):
                self.friends[row["from"]].append(row["to"])
                self.friends[row["to"]].append(row["from"])
        with open(export / "checkins.csv", encoding="utf-8", newline="") as file:
            for row in csv.DictReader(file):
                self.point_of[row["user"]] = {axis: float(row[axis]) for axis in row
                                              if axis in ("lat", "lon", "x", "y")}
        self.users = sorted(self.friends.keys() & self.point_of.keys())
        self.draw.shuffle(self.users)
        self.kinds: dict[str, Callable[[str], Row]] = {
            "add_checkin": self.checkin, "set_arc": self.friendship,
            "remove_friendship": self.parting, "add_keyword": self.keyword}

    def friend_of(self, user: str) -> str:
        return self.draw.choice(self.friends[user])

    def checkin(self, user: str) -> Row:
        point = self.point_of.get(self.friend_of(user), self.point_of[user])
        return {"op": "add_checkin", "user": user, **point}

    def friendship(self, user: str) -> Row:
        between = self.friend_of(user)
        other = self.friend_of(between)
        return {"op": "set_arc", "from": user, "to": between if other == user else other,
                "influence": dict.fromkeys(self.topics, 0.5)}

    def parting(self, user: str) -> Row:
        return {"op": "remove_friendship", "from": user, "to": self.friend_of(user)}

    def keyword(self, user: str) -> Row:
        return {"op": "add_keyword", "user": user, "keyword": f"new{self.draw.randrange(10)}"}

    def of_kind(self, kind: str, count: int) -> list[Row]:
        return [self.kinds[kind](self.draw.choice(self.users)) for _ in range(count)]

    def for_users(self, first: int, end: int) -> list[Row]:
        """Each of these users checks in once, and makes one friend."""
        return [make(user) for user in self.users[first:end]
                for make in (self.checkin, self.friendship)]
