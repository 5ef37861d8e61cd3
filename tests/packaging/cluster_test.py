"""kith.cluster on two local workers: cluster_test.py FOLDER DB, for a folder of `generate town`."""
import itertools
import json
import os
import signal
import sys
import unittest
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import distributed
import psutil

import kith
import kith.cluster

LIMITS: dict[str, Any] = {"k": 4, "max_distance": "2mi"}


def outline(answers: Iterable[kith.Answer | kith.Error]) -> list[object]:
    return [answer.code if isinstance(answer, kith.Error) else (answer.user, answer.members)
            for answer in answers]


def open_files() -> list[tuple[str, str]]:
    """This process's descriptors on files of a database."""
    links = {link.name: str(link.resolve()) for link in Path("/proc/self/fd").iterdir()}
    return sorted(link for link in links.items() if "/gen-" in link[1])


def listening_addresses() -> set[str]:
    """Of this process, which has the scheduler, and of the workers."""
    family = [psutil.Process(), *psutil.Process().children(recursive=True)]
    return {socket.laddr.ip for process in family for socket in process.connections()
            if socket.status == psutil.CONN_LISTEN}


class ClusterTest(unittest.TestCase):
    folder: Path
    directory: Path

    def setUp(self) -> None:
        kith.load(self.directory, folder=self.folder, overwrite=True, discard_changes=True)
        self.local = kith.Database(self.directory)
        self.client = self.enterContext(distributed.Client(
            n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0",
            worker_dashboard_address="127.0.0.1:0", local_directory=f"{self.directory}.dask"))
        self.assertEqual(listening_addresses(), {"127.0.0.1"})

    def test_a_killed_worker_loses_no_answer(self) -> None:
        expected = outline(self.local.query_all(**LIMITS))
        self.assertGreater(sum(map(bool, self.local.query_all(**LIMITS))), 100)
        victim = min(self.client.run(os.getpid).values())
        answers = kith.cluster.query_all(self.client, self.directory, chunk=25, **LIMITS)
        first_half = list(itertools.islice(answers, len(expected) // 2))
        os.kill(victim, signal.SIGKILL)
        self.assertEqual(outline([*first_half, *answers]), expected)
        self.assertNotIn(victim, self.client.run(os.getpid).values())

    def test_batches_keep_their_order_and_open_once(self) -> None:
        queries = list(map(json.loads, (self.folder / "queries.jsonl").read_text().splitlines()))
        queries = (queries + [{"user": "no one"}, {"user": queries[0]["user"], "k": 0}]) * 4
        expected = outline(self.local.query_batch(queries, return_errors=True))
        opened = []
        for _ in range(2):
            answers = kith.cluster.query_batch(self.client, self.directory, iter(queries), chunk=7)
            self.assertEqual(outline(answers), expected)
            opened.append(self.client.run(open_files))
        self.assertEqual(opened[0], opened[1])
        self.assertEqual([len(files) for files in opened[0].values()], [len(open_files())] * 2)

    def test_all_answers_come_from_one_load(self) -> None:
        expected = outline(self.local.query_all(**LIMITS))
        answers = kith.cluster.query_all(self.client, self.directory, chunk=25, **LIMITS)
        first_half = list(itertools.islice(answers, len(expected) // 2))
        kith.load(self.directory, folder=self.folder, overwrite=True, places="central")
        self.assertEqual(outline([*first_half, *answers]), expected)

        changed = outline(kith.Database(self.directory).query_all(**LIMITS))
        self.assertNotEqual(changed, expected)
        answers = kith.cluster.query_all(self.client, self.directory, **LIMITS)
        self.assertEqual(outline(answers), changed)

        # The workers that take over have never opened this load, and refuse its successor.
        kith.load(self.directory, folder=self.folder, overwrite=True)
        answers = kith.cluster.query_all(self.client, self.directory, chunk=25, **LIMITS)
        self.client.restart()
        kith.load(self.directory, folder=self.folder, overwrite=True, places="central")
        with self.assertRaisesRegex(kith.NotFoundError, "the batch began on load"):
            list(answers)

    def test_all_answers_come_from_one_sequence_number(self) -> None:
        leaving = self.local.users()[::7]
        with kith.Writer(self.directory) as writer:
            writer.commit({"op": "remove_user", "user": leaving.pop()})
            expected = outline(self.local.latest().query_all(**LIMITS))
            answers = kith.cluster.query_all(self.client, self.directory, chunk=25, **LIMITS)
            writer.commit([{"op": "remove_user", "user": user} for user in leaving])
            writer.compact()
            self.assertEqual(outline(answers), expected)
        answers = kith.cluster.query_all(self.client, self.directory, **LIMITS)
        self.assertEqual(outline(answers), outline(self.local.latest().query_all(**LIMITS)))


if __name__ == "__main__":
    ClusterTest.folder, ClusterTest.directory = (Path(word).resolve() for word in sys.argv[1:])
    unittest.main(argv=sys.argv[:1])
