"""Learning from frames, and changing the log."""
import datetime
from pathlib import Path

import pandas
import pytest

import kith


def test_frames_teach_topics_and_commits_add_to_the_evidence(tmp_path: Path) -> None:
    day = pandas.to_datetime(["2024-03-01", "2024-03-02", "2024-03-03"])
    with pytest.warns(kith.KithWarning, match="little evidence"):
        report = kith.load(
            tmp_path / "db", learn_influence=True,
            friends=pandas.DataFrame({"from": [1], "to": [2]}),
            actions=pandas.DataFrame({"user": [1, 2] * 60 + [1],
                                      "item": [n // 2 for n in range(121)],
                                      "time": [day[0], day[1]] * 60 + [day[2]]}),
            items=pandas.DataFrame({"item": [0, 1, 2, 3],
                                    "categories": [["Jazz", "Bar"], ["Jazz"], ["Jazz"], ["Bar"]]}))
    assert report["database"]["topics"] == ["visits", "Jazz", "Bar", "other"]
    database = kith.Database(tmp_path / "db")
    assert database.topics(item=0)["mixture"] == {"Jazz": 0.5, "Bar": 0.5}
    assert database.query(1, k=2, about="some jazz", min_influence=1e-4).members == ["1", "2"]

    with kith.Writer(tmp_path / "db") as writer, writer.transaction() as changes:
        changes.add_action(2, 60, datetime.date(2024, 3, 4))
        changes.remove_actions(item=0)
        changes.remove_actions(2, 1)
        changes.set_item(60, category="Bar")
    database = database.latest()
    arc = database.topics(between=(1, 2))["arcs"][0]
    assert (arc["trials"], arc["successes"], "60" in arc["items"]) == (60, 59, True)
    assert database.topics(item=60)["mixture"] == {"Bar": 1}
