import os
import subprocess
import sys
import zipfile

import pytest

import cutlab
from support import ROOT

HEAVY = {"numba", "llvmlite", "pandas", "pyarrow", "plotly", "scipy", "networkx", "numpy"}


def test_every_export_exists_and_is_documented():
    manual = "".join(path.read_text() for path in (ROOT / "docs").glob("*.md"))
    for name in cutlab.__all__:
        assert getattr(cutlab, name) is not None
        assert name in manual


@pytest.mark.parametrize("command", [["-c", "import cutlab"], ["-m", "cutlab", "--help"]])
def test_starting_loads_nothing_heavy(command):
    done = subprocess.run(
        [sys.executable, "-X", "importtime", *command], capture_output=True, text=True
    )
    loaded = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "cutlab" in loaded
    assert not loaded & HEAVY


def test_the_wheel_holds_both_packages_and_their_data(tmp_path):
    build = [sys.executable, "-m", "pip", "wheel", "-qq", "--no-deps", "-w", tmp_path, ROOT]
    subprocess.run(build, check=True)
    names = zipfile.ZipFile(next(tmp_path.glob("*.whl"))).namelist()
    assert {
        "cutlab/py.typed",
        "cutlab/_cli/templates/plugin.txt",
        "cutlab_plugins/__init__.py",
    } <= set(names)


KERNELS = """
    import cutlab
    from inner import inner

    @cutlab.kernel
    def outer():
        return inner()
"""


def test_the_kernel_cache_works_read_only_and_sees_imported_edits(write, tmp_path):
    write("outer.py", KERNELS)
    blocked = write("__pycache__", "a file, so that no cache can go here or below")
    env = {
        **os.environ,
        "HOME": str(blocked),
        "XDG_CACHE_HOME": str(blocked),
        "TMPDIR": str(tmp_path),
    }
    env.pop("NUMBA_CACHE_DIR", None)
    probe = "from outer import outer as f\n"
    probe += "print(f(), len(f.stats.cache_hits), f.targetoptions['nogil'])"

    def call():
        command = [sys.executable, "-c", probe]
        return subprocess.run(command, cwd=tmp_path, env=env, capture_output=True, text=True).stdout

    for value in (1, 2):
        write("inner.py", f"import cutlab\n@cutlab.kernel\ndef inner(): return {value}")
        assert [call(), call()] == [f"{value} 0 True\n", f"{value} 1 True\n"]
