"""What a stream holds on a Dask cluster, as it gets longer. Each length is its own process."""

import json
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Iterator

import cutlab

from .common import Row, peak
from .streams import all_pairs
from .tables import ROOT

GROUP = 40_000  # rows in a row group, which is one piece at this limit


def memory() -> Iterator[Row]:
    import pyarrow
    from pyarrow import parquet

    edges = (pyarrow.table(x, ["source", "target", "weight"]) for x in all_pairs(2.4e7))
    table = pyarrow.concat_tables(edges).combine_chunks()
    with tempfile.TemporaryDirectory() as folder:
        for rows in (len(table) // 10, len(table)):
            parquet.write_table(table[:rows], path := f"{folder}/{rows}.parquet", GROUP)
            found = subprocess.check_output([sys.executable, "-m", __name__, path], cwd=ROOT)
            *peaks, seconds = json.loads(found)
            row: Row = dict(
                zip(("caller and scheduler, MiB", "largest worker, MiB"), peaks, strict=True)
            )
            yield {"edges read": rows, **row, "caller's ms a piece": 1000 * seconds * GROUP / rows}


def _child(path: str) -> list[float]:
    from distributed import Client, LocalCluster

    warnings.simplefilter("ignore", cutlab.Notice)
    how = {"threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    with LocalCluster(n_workers=2, **how) as cluster, Client(cluster) as client:
        began = time.process_time()
        cutlab.sparsify_stream(path, edges=100_000, memory="400MiB", scheduler=client)
        return [peak(), max(client.run(peak).values()), time.process_time() - began]


if __name__ == "__main__":
    print(json.dumps(_child(sys.argv[1])))
