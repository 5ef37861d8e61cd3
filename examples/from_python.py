"""Loads five people on one street from a graph and frames, and finds the group around one.

    python3 from_python.py street.db
"""
import sys

import networkx
import pandas

import kith

# All are friends, but ed lives at the far end.
homes = pandas.DataFrame({"user": ["ann", "bo", "cy", "di", "ed"],
                          "x": [100, 250, 400, 700, 4800], "y": 0})
friends = networkx.complete_graph(homes["user"].tolist())
networkx.set_edge_attributes(friends, 0.8, "food")
networkx.set_node_attributes(friends, ["ramen"], "keywords")
street = networkx.Graph([("west", "east")])
networkx.set_node_attributes(street, {"west": (0, 0), "east": (5000, 0)}, "pos")

kith.load(sys.argv[1], friends=friends, checkins=homes, roads=street, overwrite=True)
answer = kith.Database(sys.argv[1]).query(
    "ann", keywords="ramen", k=4, max_distance=1000, min_influence=0.5)
print(*answer.members, sep="\n")
print(answer.why_not("ed"), file=sys.stderr)
