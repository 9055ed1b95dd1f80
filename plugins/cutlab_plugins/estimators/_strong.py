"""The k-strong components for one k: remove cuts lighter than k until none is left."""

from typing import NamedTuple

import numpy as np
from numba import int64
from numpy import ndarray as Array

from cutlab import kernel

from .._shared.residual import Network
from .._shared.sweep import ABSORBED, ENDLESS, OPEN, SPARE, WAITING, Sweep, advance

ALONE = -1
SUSPECTS, FRAYED, NAMED, CUTS = range(4)  # the sizes of two lists; pieces named; cuts made
_PROVED = 255


class Pieces(NamedTuple):
    """What is left of a graph as light cuts are removed. Arrays are by vertex, or as long."""

    piece: Array  # an edge is present while its ends share a piece other than ALONE
    degree: Array  # a running estimate, with weights capped at k
    suspects: Array  # vertices whose estimate has fallen below k
    frayed: Array  # vertices that lost an edge since the last sweep began
    flags: Array  # 1 while in `suspects`, 2 while in `frayed`
    counts: Array  # indexed by SUSPECTS, FRAYED, NAMED and CUTS
    heaviest: Array  # the heaviest cut removed


class Progress(NamedTuple):
    members: Array  # the vertices to sweep next
    seen: Array  # false, except while `members` is being grown
    sweeps: Array  # by vertex, how often it was swept; _PROVED once its piece is k-connected


def workspace(n: int) -> tuple[Pieces, Progress]:
    suspects, frayed, members = np.empty((3, n), np.uint32)
    flags, sweeps = np.empty((2, n), np.uint8)
    pieces = Pieces(
        np.empty(n, np.int64), np.empty(n), suspects, frayed, flags,
        np.empty(4, np.int64), np.empty(1),
    )  # fmt: skip
    return pieces, Progress(members, np.zeros(n, bool), sweeps)


@kernel(allocates=False)
def strong_components(
    n: int, sweep: Sweep, pieces: Pieces, progress: Progress, k: float, slack: float
) -> float:
    """Set each vertex's piece, or ALONE. Returns a bound on the strength of edges between them."""
    start, weight, (members, seen, sweeps) = sweep.net.start, sweep.net.weight, progress
    piece, degree, suspects, frayed, flags, counts, heaviest = pieces
    counts[SUSPECTS] = counts[FRAYED] = counts[NAMED] = counts[CUTS] = heaviest[0] = 0
    for x in range(n):
        piece[x] = flags[x] = sweeps[x] = 0
        total = 0.0
        for a in range(start[x], start[x + 1]):
            total += min(weight[a], k)
        degree[x] = total
        if total < k - slack:
            suspects[counts[SUSPECTS]], flags[x] = x, 1
            counts[SUSPECTS] += 1
    _peel(sweep.net, pieces, k, slack)
    luck = 1
    for root in range(n):
        while piece[root] != ALONE and sweeps[root] != _PROVED:
            members[0] = root
            size = _ball(sweep.net, piece, members, 1, n, seen)
            counts[NAMED] += 1
            luck = luck * 48271 % 2147483647  # a random start halves a chain of clusters
            first = luck % size
            most = 8 * (start[members[first] + 1] - start[members[first]])
            for i in range(size):
                x = members[i]
                piece[x], sweeps[x] = counts[NAMED], min(sweeps[x] + 1, 20)
                if start[x + 1] - start[x] > most:  # but a hub keeps every path short
                    first, most = i, start[x + 1] - start[x]
            members[0], members[first] = members[first], members[0]
            patience = 32 << 2 * sweeps[root]
            if not _cut_within(sweep, pieces, members[:size], k, slack, patience):
                for i in range(size):
                    sweeps[members[i]] = _PROVED
                continue
            # One cut often exposes the next. Chase those nearby before sweeping the whole again.
            seeds, reach, fresh = 0, 0, True
            while reach < size // 2:
                if fresh:
                    seeds = 0
                    for i in range(counts[FRAYED]):
                        if piece[frayed[i]] != ALONE:
                            members[seeds] = frayed[i]
                            seeds += 1
                reach = 8 * seeds if fresh else 4 * reach
                if seeds == 0 or reach >= size // 2:
                    break
                near = _ball(sweep.net, piece, members, seeds, reach, seen)
                fresh = _cut_within(sweep, pieces, members[:near], k, slack, patience)
    return heaviest[0]


@kernel(allocates=False)
def _ball(net: Network, piece: Array, members: Array, size: int, limit: int, seen: Array) -> int:
    """Extend `members` breadth first, within their pieces, to about `limit` vertices."""
    start, head = net.start, net.head
    for i in range(size):
        seen[members[i]] = True
    done = 0
    while done < size < limit:
        x = members[done]
        done += 1
        for a in range(start[x], start[x + 1]):
            y = head[a]
            if not seen[y] and piece[y] == piece[x]:
                seen[y], members[size] = True, y
                size += 1
    for i in range(size):
        seen[members[i]] = False
    return size


@kernel(allocates=False)
def _cut_within(
    sweep: Sweep, pieces: Pieces, members: Array, k: float, slack: float, patience: int
) -> bool:
    """Remove light cuts that lie among `members`, taking all else as the sink. Was there one?

    After the first cut the sweep proves nothing, so it no longer spends long on any one vertex.
    """
    (start, head, _, weight), flow, to_sink, search, (waiting, _, listed, queued), _ = sweep
    level, reached = search.level, search.reached
    piece, _, _, frayed, flags, counts, _ = pieces
    for i in range(counts[FRAYED]):
        flags[frayed[i]] = 0
    counts[FRAYED], cuts_before = 0, counts[CUTS]
    for x in members:
        level[x], listed[x] = OPEN, 0
    for x in members:
        total = 0.0
        for a in range(start[x], start[x + 1]):
            present = piece[head[a]] == piece[x]
            flow[a] = 0.0 if present else np.inf
            if present and level[head[a]] != OPEN:
                total += weight[a]
        to_sink[x] = total
        if total > 0:
            waiting[queued[WAITING]], listed[x] = x, 1
            queued[WAITING] += 1
    allowance, v, unseen, queued[SPARE] = 3 * len(members), -1, 0, 4 * len(members)
    while True:
        v, size = advance(
            sweep, k, slack / 2, v, patience if counts[CUTS] > cuts_before else ENDLESS
        )
        if v < 0:
            while unseen < len(members) and level[members[unseen]] != OPEN:
                unseen += 1
            if unseen == len(members):
                return counts[CUTS] > cuts_before
            v = int64(members[unseen])
            continue
        allowance -= size
        if piece[v] != ALONE:
            _split(sweep.net, pieces, reached[:size], piece[v], k, slack)
            _peel(sweep.net, pieces, k, slack)
        if allowance < 0 and counts[CUTS] > cuts_before:  # nested cuts: leave them to a later sweep
            for i in range(size):
                level[reached[i]] = ABSORBED


@kernel(allocates=False)
def _split(net: Network, pieces: Pieces, side: Array, old: int, k: float, slack: float) -> None:
    """Cut `side` out of the piece `old`, if the cut really is light: flows carry rounding."""
    start, head, _, weight = net
    piece, counts, heaviest = pieces.piece, pieces.counts, pieces.heaviest
    counts[NAMED] += 1
    new, value = counts[NAMED], 0.0
    for x in side:
        if piece[x] == old:
            piece[x] = new
    for x in side:
        if piece[x] == new:
            for a in range(start[x], start[x + 1]):
                value += weight[a] if piece[head[a]] == old else 0.0
    if value >= k - slack:
        for x in side:
            if piece[x] == new:
                piece[x] = old
        return
    heaviest[0] = max(heaviest[0], value)
    counts[CUTS] += 1
    for x in side:
        if piece[x] == new:
            for a in range(start[x], start[x + 1]):
                if piece[head[a]] == old:
                    _fray(pieces, x, weight[a], k - slack)
                    _fray(pieces, head[a], weight[a], k - slack)


@kernel(allocates=False)
def _peel(net: Network, pieces: Pieces, k: float, slack: float) -> None:
    """Cut off, one after another, the vertices of degree below k."""
    start, head, _, weight = net
    piece, degree, suspects, _, flags, counts, heaviest = pieces
    while counts[SUSPECTS]:
        counts[SUSPECTS] -= 1
        x = suspects[counts[SUSPECTS]]
        flags[x] &= 2
        own, value = piece[x], 0.0
        for a in range(start[x], start[x + 1]):
            value += min(weight[a], k) if piece[head[a]] == own else 0.0
        degree[x] = value
        if value >= k - slack:
            continue
        piece[x], heaviest[0] = ALONE, max(heaviest[0], value)
        for a in range(start[x], start[x + 1]):
            if piece[head[a]] == own:
                _fray(pieces, head[a], weight[a], k - slack)


@kernel(allocates=False)
def _fray(pieces: Pieces, y: int, lost: float, least: float) -> None:
    """Note that y has lost an edge."""
    _, degree, suspects, frayed, flags, counts, _ = pieces
    degree[y] -= lost
    if degree[y] < least and not flags[y] & 1:
        suspects[counts[SUSPECTS]] = y
        flags[y] |= 1
        counts[SUSPECTS] += 1
    if not flags[y] & 2:
        frayed[counts[FRAYED]] = y
        flags[y] |= 2
        counts[FRAYED] += 1
