"""Loads a program into a CPython that is already running, for the host to take a snapshot.

There are two snapshots. componentize-py takes the first once for each machine, after `world.start`:
that is the engine. The host takes the second at each build, after `wizer-initialize`.
"""
