"""Answers for every user on Dask, and prints how many have a community of each size.

    python3 on_a_cluster.py town.db

For more machines, give Client the address of a scheduler, and copy the database to each of them.
"""
import collections
import sys

import distributed

import kith.cluster

if __name__ == "__main__":
    with distributed.Client(
            n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0",
            worker_dashboard_address="127.0.0.1:0") as client:
        answers = kith.cluster.query_all(client, sys.argv[1], k=4, max_distance="2mi")
        sizes = collections.Counter(len(answer) for answer in answers)
    for size, users in sorted(sizes.items()):
        print(f"{size} members: {users} users")
