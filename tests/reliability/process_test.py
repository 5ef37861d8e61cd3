"""The kith command among signals, pipes, other processes and the system's limits.

Usage: process_test.py KITH
"""
import fcntl
import gzip
import json
import os
import resource
import shutil
import signal
import stat
import subprocess
import sys
import tempfile
import time
import unittest
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any, Callable

KITH = Path(sys.argv.pop(1)).resolve()
PATIENCE = 120  # seconds after which the command counts as hung
WORK = Path(tempfile.mkdtemp())
NOBODY = 65534


def kith(*words: object, **options: Any) -> "subprocess.CompletedProcess[str]":
    return subprocess.run([KITH, *map(str, words)], capture_output=True, text=True,
                          timeout=PATIENCE, **options)


def start(*words: object) -> "subprocess.Popen[str]":
    # A job in the background inherits an ignored Ctrl-C.
    return subprocess.Popen([KITH, *map(str, words)], text=True, stdin=subprocess.PIPE,
                            stdout=subprocess.PIPE, stderr=subprocess.PIPE,
                            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL))


def capped(limit: int, value: int) -> Callable[[], None]:
    return lambda: resource.setrlimit(limit, (value, value))


def load(database: Path, town: str) -> None:
    kith("load", database, "--folder", WORK / town, "--overwrite", check=True)


def answers(database: Path, **options: Any) -> list[list[str]]:
    result = kith("query", database, "--batch", WORK / "queries.jsonl", "--format", "json",
                  "--pool-size", "32K", **options)
    return [json.loads(line).get("members") for line in result.stdout.splitlines()]


def setUpModule() -> None:
    for seed, town in enumerate(("old", "new")):
        kith("generate", "town", WORK / town, "--users", 300, "--seed", seed, check=True)
        load(WORK / f"{town}.db", town)
    shutil.copy(WORK / "old/queries.jsonl", WORK)


def tearDownModule() -> None:
    shutil.rmtree(WORK)


class Processes(unittest.TestCase):
    def setUp(self) -> None:
        self.database = WORK / self.id()
        shutil.copytree(WORK / "old.db", self.database)
        self.old = answers(self.database)
        self.assertTrue(any(self.old))

    def assert_untouched(self) -> None:
        self.assertEqual(sorted(os.listdir(self.database)), sorted(os.listdir(WORK / "old.db")))
        self.assertEqual(answers(self.database), self.old)

    def load_words(self, friends: object) -> list[object]:
        return ["load", self.database, "--overwrite", "--friends", friends,
                "--checkins", WORK / "new/checkins.csv", "--roads", WORK / "new/roads.csv",
                "--road-nodes", WORK / "new/nodes.csv"]

    def start_stalled_load(self) -> "subprocess.Popen[str]":
        """A load that has made its generation's folder, and waits for its friends."""
        process = start(*self.load_words("-"))
        self.addCleanup(process.kill)
        while len(os.listdir(self.database)) < 4:
            self.assertIsNone(process.poll())
            time.sleep(0.005)
        return process

    def test_a_signal_ends_a_load_and_leaves_nothing(self) -> None:
        for number in (signal.SIGINT, signal.SIGTERM):
            with self.start_stalled_load() as process:
                process.send_signal(number)
                self.assertIn(process.wait(PATIENCE), (128 + number, -number))
            self.assert_untouched()

    def test_a_second_load_is_refused_until_the_first_is_killed(self) -> None:
        with self.start_stalled_load() as first:
            second = kith(*self.load_words(WORK / "new/friends.csv"))
            first.kill()
        self.assertEqual(second.returncode, 1)
        self.assertIn("another load", second.stderr)
        self.assertEqual(answers(self.database), self.old)
        load(self.database, "new")
        self.assertEqual(len(os.listdir(self.database)), 3)

    def test_a_load_past_the_file_size_limit_fails_cleanly(self) -> None:
        result = kith(*self.load_words(WORK / "new/friends.csv"),
                      preexec_fn=capped(resource.RLIMIT_FSIZE, 20_000))
        self.assertEqual(result.returncode, 1)
        self.assertRegex(result.stderr, "cannot write .*pages")
        self.assert_untouched()

    def test_readers_see_one_generation_while_loads_replace_it(self) -> None:
        new = answers(WORK / "new.db")
        self.assertNotEqual(new, self.old)

        def replace() -> None:
            for town in ["new", "old"] * 3:
                load(self.database, town)

        def read() -> None:
            while not writer.done():
                self.assertIn(answers(self.database), (self.old, new))

        with ThreadPoolExecutor(4) as pool:
            writer = pool.submit(replace)
            for job in [writer] + [pool.submit(read) for _ in range(3)]:
                job.result()

    def test_a_read_only_directory_serves_queries(self) -> None:
        # Root may write anywhere, so root hands the query to a user who may not.
        WORK.chmod(0o755)
        program = shutil.copy(KITH, WORK)
        subprocess.run(["chmod", "-R", "a=rX", self.database], check=True)
        self.addCleanup(lambda: subprocess.run(["chmod", "-R", "u+w", self.database]))
        user = NOBODY if os.getuid() == 0 else None
        self.assertEqual(answers(self.database, executable=program, user=user), self.old)

    def test_a_lock_on_the_directory_or_on_its_file_keeps_a_writer_out(self) -> None:
        # An earlier release takes only the first, and from another machine only the second is seen.
        for path in (self.database, self.database / "LOCK"):
            descriptor = os.open(path, os.O_RDONLY)
            self.addCleanup(os.close, descriptor)
            fcntl.flock(descriptor, fcntl.LOCK_EX)
            self.assertIn("another load or writer", kith("compact", self.database).stderr)
            fcntl.flock(descriptor, fcntl.LOCK_UN)

    def give_away(self, owner: int, group: int, file_mode: int, folder_mode: int) -> None:
        for path in (self.database, *self.database.rglob("*")):
            os.chown(path, owner, group)
            path.chmod(folder_mode if path.is_dir() else file_mode)

    def accesses(self) -> set[tuple[int, int, str]]:
        found = map(Path.stat, self.database.rglob("*"))
        return {(one.st_uid, one.st_gid, stat.filemode(one.st_mode)) for one in found}

    def test_every_writer_keeps_the_owner_group_and_mode(self) -> None:
        owner, group = (NOBODY, NOBODY - 1) if os.getuid() == 0 else (os.getuid(), os.getgid())
        (self.database / "LOCK").unlink()  # as in a database of an earlier release
        self.give_away(owner, group, 0o640, 0o2750)
        before = self.accesses()
        # So long a change ends up in a layer.
        change = {"op": "set_attribute", "user": "ann", "column": "notes", "value": "x" * 30_000}
        kith("apply", self.database, "-", input=json.dumps(change), umask=0, check=True)
        self.assertTrue(any(self.database.glob("gen-*/layer-*")))
        self.assertEqual(self.accesses(), before)
        for words in (["compact", self.database],
                      [*self.load_words(WORK / "new/friends.csv"), "--discard-changes"]):
            kith(*words, umask=0o077, check=True)
            self.assertEqual(self.accesses(), before)

    @unittest.skipUnless(os.getuid() == 0, "only root can act as other users")
    def test_the_owner_goes_on_after_a_load_by_root_is_killed(self) -> None:
        WORK.chmod(0o755)
        self.give_away(NOBODY, NOBODY, 0o600, 0o700)
        with self.start_stalled_load() as process:
            while not any(path.stat().st_size for path in self.database.glob("CURRENT.new")):
                self.assertIsNone(process.poll())
                time.sleep(0.005)
            process.kill()
        kith("compact", self.database, executable=shutil.copy(KITH, WORK), user=NOBODY, check=True)

    @unittest.skipUnless(os.getuid() == 0, "only root can act as other users")
    def test_a_group_that_cannot_be_kept_passes_its_rights_to_no_other(self) -> None:
        WORK.chmod(0o755)
        self.give_away(NOBODY, NOBODY - 1, 0o640, 0o750)
        kith("compact", self.database, executable=shutil.copy(KITH, WORK), user=NOBODY,
             group=NOBODY, extra_groups=[], check=True)
        self.assertEqual({mode for _, group, mode in self.accesses() if group == NOBODY},
                         {"-rw-------", "drwx------"})

    def start_endless_batch(self) -> "subprocess.Popen[str]":
        """Its output is far more than a pipe holds, and one answer has been read."""
        batch = WORK / "endless.jsonl"
        batch.write_text((WORK / "queries.jsonl").read_text().splitlines(True)[0] * 100_000)
        process = start("query", self.database, "--batch", batch, "--format", "json")
        self.addCleanup(process.kill)
        assert process.stdout
        self.assertEqual(json.loads(process.stdout.readline())["members"], self.old[0])
        return process

    def test_a_closed_pipe_ends_a_batch_quietly(self) -> None:
        with self.start_endless_batch() as process:
            assert process.stdout and process.stderr
            process.stdout.close()
            self.assertEqual((process.wait(PATIENCE), process.stderr.read()), (0, ""))

    def test_ctrl_c_ends_a_batch_on_a_whole_line(self) -> None:
        with self.start_endless_batch() as process:
            assert process.stdout
            process.send_signal(signal.SIGINT)
            rest = [json.loads(line) for line in process.stdout]
            self.assertIn(process.wait(PATIENCE), (130, -signal.SIGINT))
        self.assertLess(len(rest), 50_000)

    def test_check_names_the_damaged_page(self) -> None:
        self.assertIn("is sound", kith("check", self.database, check=True).stdout)
        (pages,) = self.database.glob("gen-*/pages")
        contents = bytearray(pages.read_bytes())
        contents[7 * 4096 + 5] ^= 1
        pages.write_bytes(contents)
        result = kith("check", self.database)
        self.assertEqual((result.returncode, result.stdout), (1, ""))
        self.assertIn(f"{pages} is damaged: page 7 ", result.stderr)

    def test_input_past_a_limit_is_refused_under_a_cap_on_memory(self) -> None:
        def endless(byte: bytes) -> bytes:
            return gzip.compress(byte * (1 << 20)) * 4096

        header = gzip.compress(b"from,to\na,b\n")
        topics = ",".join(f"t{n}" for n in range(256))
        cases = [(header + endless(b"x"), "16 MiB"),
                 (header + gzip.compress(b'"') + endless(b"x\n"), "quot|16 MiB"),
                 (header + endless(b","), "65536 cells"),
                 (b"from,to\n" + b"x" * 1025 + b",b\n", "1024 bytes"),
                 (f"from,to,{topics}\na,b{',0.5' * 256}\n".encode(), "limit is 255")]
        cap = capped(resource.RLIMIT_DATA, 512 << 20)
        for contents, message in cases:
            with self.subTest(message):
                (WORK / "huge").write_bytes(contents)
                result = kith(*self.load_words(WORK / "huge"), "--threads", 2, preexec_fn=cap)
                self.assertEqual(result.returncode, 1)
                self.assertRegex(result.stderr, message)
        self.assert_untouched()

    def test_many_threads_under_a_limit_on_the_address_space_abort_nothing(self) -> None:
        expected = answers(self.database)
        for megabytes in range(120, 330, 30):
            result = kith("query", self.database, "--batch", WORK / "queries.jsonl",
                          "--threads", 64, "--format", "json",
                          preexec_fn=capped(resource.RLIMIT_AS, megabytes << 20))
            self.assertEqual(result.returncode, 0, result.stderr)
            self.assertEqual([json.loads(line)["members"] for line in result.stdout.splitlines()],
                             expected)

    def test_a_query_past_a_limit_fails_alone(self) -> None:
        sound = (WORK / "queries.jsonl").read_text().splitlines()[0]
        lines = ['{"id": ' + "[" * 100_000, '{"user": "' + "x" * (40 << 20) + '"}', sound]
        result = kith("query", self.database, "--batch", "-", "--format", "json", "--threads", 1,
                      "--pool-size", "1M", input="\n".join(lines),
                      preexec_fn=capped(resource.RLIMIT_DATA, 64 << 20))
        replies = [json.loads(line) for line in result.stdout.splitlines()]
        self.assertEqual([reply.get("error_code") for reply in replies],
                         ["limit_exceeded", "limit_exceeded", None])


if __name__ == "__main__":
    unittest.main()
