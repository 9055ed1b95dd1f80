"""The k-strong components for one k: remove cuts lighter than k until none is left."""

from typing import NamedTuple

import numpy as np
from numba import int64
from numpy import ndarray as Array

from cutlab import kernel

from .._sweep import ABSORBED, ENDLESS, OPEN, Sweep, advance

ALONE = -1


class Pieces(NamedTuple):
    piece: Array  # an edge is present while its ends share a piece other than ALONE
    degree: Array  # a running estimate, with weights capped at k
    suspects: Array  # vertices whose estimate has fallen below k
    frayed: Array  # vertices that lost an edge since the last sweep began
    flags: Array  # 1 while in `suspects`, 2 while in `frayed`
    counts: Array  # sizes of `suspects` and `frayed`, pieces named, cuts made
    heaviest: Array  # the heaviest cut removed


@kernel
def strong_components(sweep: Sweep, k: float, slack: float) -> tuple[Array, float]:
    """Each vertex's component, or ALONE, and a bound on the strength of edges between them."""
    start, weight, n = sweep.start, sweep.weight, len(sweep.level)
    rows = np.empty((4, n), np.uint32)
    pieces = Pieces(
        np.zeros(n, np.int64), np.zeros(n), rows[0], rows[1],
        np.zeros(n, np.uint8), np.zeros(4, np.int64), np.zeros(1),
    )  # fmt: skip
    piece, degree, suspects, frayed, flags, counts, heaviest = pieces
    members, seen, proved = rows[2], np.zeros(n, np.bool_), np.zeros(n, np.bool_)
    for x in range(n):
        total = 0.0
        for a in range(start[x], start[x + 1]):
            total += min(weight[a], k)
        degree[x] = total
        if total < k - slack:
            suspects[counts[0]], flags[x] = x, 1
            counts[0] += 1
    _peel(sweep, pieces, k, slack)
    luck, sweeps = 1, np.zeros(n, np.uint8)
    for root in range(n):
        while piece[root] != ALONE and not proved[root]:
            members[0] = root
            size = _ball(sweep, piece, members, 1, n, seen)
            counts[2] += 1
            luck = luck * 48271 % 2147483647  # a random start halves a chain of clusters
            first = luck % size
            most = 8 * (start[members[first] + 1] - start[members[first]])
            for i in range(size):
                x = members[i]
                piece[x], sweeps[x] = counts[2], min(sweeps[x] + 1, 20)
                if start[x + 1] - start[x] > most:  # but a hub keeps every path short
                    first, most = i, start[x + 1] - start[x]
            members[0], members[first] = members[first], members[0]
            patience = 32 << 2 * sweeps[root]
            if not _cut_within(sweep, pieces, members[:size], k, slack, patience):
                for i in range(size):
                    proved[members[i]] = True
                continue
            # One cut often exposes the next. Chase those nearby before sweeping the whole again.
            seeds, reach, fresh = 0, 0, True
            while reach < size // 2:
                if fresh:
                    seeds = 0
                    for i in range(counts[1]):
                        if piece[frayed[i]] != ALONE:
                            members[seeds] = frayed[i]
                            seeds += 1
                reach = 8 * seeds if fresh else 4 * reach
                if seeds == 0 or reach >= size // 2:
                    break
                near = _ball(sweep, piece, members, seeds, reach, seen)
                fresh = _cut_within(sweep, pieces, members[:near], k, slack, patience)
    return piece, heaviest[0]


@kernel(allocates=False)
def _ball(sweep: Sweep, piece: Array, members: Array, size: int, limit: int, seen: Array) -> int:
    """Extend `members` breadth first, within their pieces, to about `limit` vertices."""
    start, head = sweep.start, sweep.head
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
    start, head, _, weight, flow, to_sink, level, _, reached = sweep[:9]
    waiting, queued, listed = sweep.waiting, sweep.counts, sweep.listed
    piece, _, _, frayed, flags, counts, _ = pieces
    for i in range(counts[1]):
        flags[frayed[i]] = 0
    counts[1], cuts_before = 0, counts[3]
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
            waiting[queued[0]], listed[x] = x, 1
            queued[0] += 1
    allowance, v, unseen, queued[2] = 3 * len(members), -1, 0, 4 * len(members)
    while True:
        v, size = advance(sweep, k, slack / 2, v, patience if counts[3] > cuts_before else ENDLESS)
        if v < 0:
            while unseen < len(members) and level[members[unseen]] != OPEN:
                unseen += 1
            if unseen == len(members):
                return counts[3] > cuts_before
            v = int64(members[unseen])
            continue
        allowance -= size
        if piece[v] != ALONE:
            _split(sweep, pieces, reached[:size], piece[v], k, slack)
            _peel(sweep, pieces, k, slack)
        if allowance < 0 and counts[3] > cuts_before:  # nested cuts: leave them to a later sweep
            for i in range(size):
                level[reached[i]] = ABSORBED


@kernel(allocates=False)
def _split(sweep: Sweep, pieces: Pieces, side: Array, old: int, k: float, slack: float) -> None:
    """Cut `side` out of the piece `old`, if the cut really is light: flows carry rounding."""
    start, head, weight = sweep.start, sweep.head, sweep.weight
    piece, counts, heaviest = pieces.piece, pieces.counts, pieces.heaviest
    counts[2] += 1
    new, value = counts[2], 0.0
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
    counts[3] += 1
    for x in side:
        if piece[x] == new:
            for a in range(start[x], start[x + 1]):
                if piece[head[a]] == old:
                    _fray(pieces, x, weight[a], k - slack)
                    _fray(pieces, head[a], weight[a], k - slack)


@kernel(allocates=False)
def _peel(sweep: Sweep, pieces: Pieces, k: float, slack: float) -> None:
    """Cut off, one after another, the vertices of degree below k."""
    start, head, weight = sweep.start, sweep.head, sweep.weight
    piece, degree, suspects, _, flags, counts, heaviest = pieces
    while counts[0]:
        counts[0] -= 1
        x = suspects[counts[0]]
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
        suspects[counts[0]] = y
        flags[y] |= 1
        counts[0] += 1
    if not flags[y] & 2:
        frayed[counts[1]] = y
        flags[y] |= 2
        counts[1] += 1
