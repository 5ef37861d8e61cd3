"""An answer, and the frames, graphs and pictures that it turns into."""
from __future__ import annotations

import json
import math
from collections import Counter
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Any, Literal

from kith import _native
from kith._arguments import Id, as_text
from kith.errors import Error, InvalidArgumentError
from kith.groups import Groups
from kith.report import FormatName, Report, restyled, sandboxed
from kith.table import Table

if TYPE_CHECKING:
    import networkx
    import pandas


class Answer:
    """A largest community, or none. It acts as the collection of its members' ids.

    It pickles, but leaves its database behind: ask with details=True, and metadata=True if that is
    wanted, for a copy that is to turn into frames and graphs.

    Attributes:
        user: Who asked.
        members: Their ids, the user's first. Empty if there is no community.
        upper_bound: No community is larger.
        proven: Whether the size equals `upper_bound`.
        tightest: Under `max_size`, whether it is proven too that none has more ties.
        meet: With meet=N, the best places to meet, each a dict.
        k: With k="max", the highest k that has an answer.
        alternatives: With alternatives=N, up to that many further answers.
        undecided: Those of "k", "prefer" and "alternatives" that the budget left open.
        reason, reason_code: Why it is empty, in words and as a stable code.
        stopped_by: Why it is not proven.
        warnings: Such as that no one has a keyword.
        stats: The query's cost in time, steps and pages.
    """

    def __init__(self, result: _native.Answer) -> None:
        self._result: _native.Answer | None = result
        self._with_details: _native.Answer | None = None
        self._data: dict[str, Any] = json.loads(result.format())
        self.user: str = self._data["user"]
        self.members: list[str] = self._data["members"]
        self.upper_bound: int = self._data["upper_bound"]
        self.proven: bool = self._data["proven"]
        self.tightest: bool | None = self._data.get("tightest")
        self.meet: list[dict[str, Any]] | None = self._data.get("meet")
        self.k: int | None = self._data.get("k")
        self.alternatives = [Answer(result.alternative(index))
                             for index in range(len(self._data.get("alternatives", [])))]
        self.undecided: list[str] = self._data.get("undecided", [])
        self.reason: str | None = self._data.get("reason")
        self.reason_code: str | None = self._data.get("reason_code")
        self.stopped_by: str | None = self._data.get("stopped_by")
        self.warnings: list[str] = self._data.get("warnings", [])
        self.stats: dict[str, Any] = self._data["stats"]

    def __len__(self) -> int:
        return len(self.members)

    def __iter__(self) -> Iterator[str]:
        return iter(self.members)

    def __contains__(self, user: object) -> bool:
        return as_text(user) in self.members

    def __getstate__(self) -> dict[str, Any]:
        return self.__dict__ | {"_result": None, "_with_details": None}

    def __repr__(self) -> str:
        found = f"{len(self)} members" if self.members else f"empty ({self.reason})"
        proof = "proven" if self.proven else f"at most {self.upper_bound}"
        return f"<kith.Answer for {self.user!r}: {found}, {proof}>"

    def _repr_html_(self) -> str | None:
        """The picture, in a notebook."""
        if self._result is None or not self.members:
            return None
        return sandboxed(self.format("html"))

    @property
    def first_contact(self) -> str | None:
        """The member whose least influence on another is highest, then with the most ties."""
        return self._everything().get("first_contact")

    def to_dict(self) -> dict[str, Any]:
        """The command's JSON, with `details` and `explain` if the query asked for them."""
        return dict(self._data)

    def format(self, name: FormatName = "text", *, metadata: bool = False,
               reveal: str | Iterable[str] = (), blur: float | str | None = None) -> str:
        """The answer as `kith query --format NAME` prints it, with the flags of these names."""
        result = self._live() if name == "json" else self._detailed()
        return restyled(result, name, metadata=metadata, reveal=reveal, blur=blur).format()

    def to_arrow(self, *, metadata: bool = False, reveal: str | Iterable[str] = (),
                 blur: float | str | None = None) -> Table:
        """A row for each member, with the columns of the format "csv" in their own types."""
        styled = restyled(self._detailed(), "csv", metadata=metadata, reveal=reveal, blur=blur)
        return Table(styled.table())

    def to_frame(self, *, metadata: bool = False) -> pandas.DataFrame:
        """A row for each member: their number of ties, matching keywords, and metadata if asked."""
        import pandas
        ties = Counter(user for tie in self._details().get("ties", []) for user in tie)
        frame = pandas.DataFrame(self._attributes(metadata), index=self._index())
        frame.insert(0, "ties", [ties[user] for user in self.members], allow_duplicates=True)
        return frame

    def matrix(self, name: Literal["hops", "influence", "distance"]) -> pandas.DataFrame:
        """A figure from each member, in rows, to each other. Only up to 1,000 members have it."""
        import pandas
        if name not in ("hops", "influence", "distance"):
            raise InvalidArgumentError(f"{name!r} is not one of hops, influence, distance")
        rows = self._details().get(name, [])
        if len(rows) != len(self):
            raise InvalidArgumentError("this answer is too large for matrices, or was cut short")
        return pandas.DataFrame([[_number(cell) for cell in row] for row in rows],
                                index=self._index(), columns=self.members)

    def to_networkx(self, *, metadata: bool = False) -> networkx.Graph:
        """The members, with `keywords` and metadata if asked, and the ties, with `distance`."""
        import networkx
        details = self._details()
        position = {user: index for index, user in enumerate(self.members)}
        graph = networkx.Graph(user=self.user)
        graph.add_nodes_from(zip(self.members, self._attributes(metadata)))
        graph.add_edges_from(details.get("ties", []))
        if details.get("distance"):
            for u, v, tie in graph.edges(data=True):
                tie["distance"] = _number(details["distance"][position[u]][position[v]])
        return graph

    def smallest_changes(self) -> Report:
        """For an empty answer: the least change to each one parameter that gives a community."""
        return Report(*self._live().changes())

    def why_not(self, user: Id) -> Report:
        """The rule that keeps `user` out, or the largest community that does hold them."""
        return Report(*self._live().absence(as_text(user)))

    def _live(self) -> _native.Answer:
        if self._result is None:
            raise InvalidArgumentError(
                "this answer is a copy without its database; ask the database again, or with "
                "details=True if frames and graphs are all that you need")
        return self._result

    def _detailed(self) -> _native.Answer:
        self._with_details = self._with_details or restyled(self._live(), "text")
        return self._with_details

    def _everything(self, metadata: bool = False) -> dict[str, Any]:
        if not self.members or (self._result is None and "details" in self._data):
            return self._data
        return dict(json.loads(restyled(self._detailed(), "json", metadata=metadata).format()))

    def _details(self) -> dict[str, Any]:
        return dict(self._everything().get("details", {}))

    def _attributes(self, metadata: bool) -> list[dict[str, Any]]:
        data = self._everything(metadata)
        columns = data.get("metadata", [{}] * len(self))
        keywords = data.get("keywords") or data.get("details", {}).get("keywords", [[]] * len(self))
        return [{"keywords": words} | own for words, own in zip(keywords, columns)]

    def _index(self) -> pandas.Index:
        import pandas
        return pandas.Index(self.members, name="user", dtype=object)


def _number(number: float | None) -> float:
    """JSON has null for infinity."""
    return math.inf if number is None else number


def to_frame(answers: Iterable[Answer | Error] | Answer | Groups, *,
             metadata: bool = False) -> pandas.DataFrame:
    """A row for each answer of a batch: its members, its proof and its cost, or its error.

    Groups, or a single answer, give a row for each member, with their metadata if asked.
    """
    import pandas
    if isinstance(answers, (Answer, Groups)):
        return answers.to_frame(metadata=metadata)
    columns = ["user", "size", "members", "upper_bound", "proven", "reason_code", "stopped_by",
               "micros", "candidates", "page_accesses", "page_reads", "error"]

    def row(answer: Answer | Error) -> dict[str, Any]:
        if isinstance(answer, Error):
            return {"error": str(answer)}
        return answer.to_dict() | answer.stats | {"size": len(answer)}

    return pandas.DataFrame(map(row, answers), columns=columns)
