"""A plugin file whose sampler and solver go wrong in every way that a run must survive."""

import ctypes
import os
import subprocess
import sys
import time
from pathlib import Path

import numba
import numpy as np

import cutlab


def note_pid(pid):
    with open(os.environ["PIDS"], "a") as pids:
        pids.write(f"{pid}\n")


def spawn():
    command = [sys.executable, "-c", "import time; time.sleep(300)"]
    note_pid(subprocess.Popen(command, start_new_session=True).pid)


@numba.njit
def spin(x):
    while x[0] < 2:
        x[0] = np.sin(x[0])


def misbehave(graph, strengths, rng, *, how: str):
    note_pid(os.getpid())
    if "child" in how:
        spawn()
    if "hang" in how:
        spin(np.ones(1))
    if how == "raise":
        raise RuntimeError("on purpose")
    if how == "exit":
        sys.exit(3)
    if "crash" in how:
        ctypes.string_at(0)
    if how == "hoard":
        np.ones(2**27)
    if how == "print":
        print("chatter")
    if how == "wait":
        while Path(os.environ["PIDS"] + ".hold").exists():
            time.sleep(0.02)
    return cutlab.Graph.from_edges([0], [1]) if how == "shrink" else graph


def cheat(graph, s, t, *, how: str):
    right = cutlab.max_flow(graph, s, t)
    value, flow, side = right.value, right.flow.copy(), right.side
    if how == "capacity":
        value, flow = 2 * value, 2 * flow
    if how == "conservation":
        flow[np.flatnonzero(flow)[0]] = 0
    if how == "short":
        value, flow = value / 2, flow / 2
    if how == "nan":
        flow[0] = np.nan
    return cutlab.Flow(value, flow, ~side if how == "side" else side)


@cutlab.hookimpl
def cutlab_samplers():
    return [cutlab.Sampler("misbehave", misbehave)]


@cutlab.hookimpl
def cutlab_solvers():
    return [
        cutlab.Solver("cheat", cheat),
        cutlab.Solver("absent", cheat, requires=["no_such_peer"]),
    ]
