"""Compile the kernels while the package is built, so that its first call is as quick as any.

CUTLAB_BUILD_SECONDS limits the time, and 0 skips the step. Whatever is missing, or was compiled for
another processor or numba, compiles on first use.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

SECONDS = 42
SHIP = """
import sys
from pathlib import Path
from cutlab._base.warm_up import ship
ship(Path(sys.argv[1]), float(sys.argv[2]), [*map(Path, sys.argv[3:])])
"""


class Precompile(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        self.scratch = tempfile.TemporaryDirectory()
        if not (seconds := float(os.environ.get("CUTLAB_BUILD_SECONDS", SECONDS))):
            return
        packages = [Path(self.root, "framework/cutlab"), Path(self.root, "plugins/cutlab_plugins")]
        editable = version == "editable"
        target = (packages[0] if editable else Path(self.scratch.name)) / "_compiled"
        path = [*(str(package.parent) for package in packages), os.environ.get("PYTHONPATH", "")]
        done = subprocess.run(
            [sys.executable, "-B", "-c", SHIP, target, str(seconds), *packages],
            env=os.environ | {
                "PYTHONPATH": os.pathsep.join(filter(None, path)),
                "NUMBA_CACHE_DIR": self.scratch.name,
            },
        )  # fmt: skip
        if done.returncode:
            self.app.display_warning("The kernels were not compiled; they will be on first use.")
        elif not editable:
            build_data["force_include"][str(target)] = "cutlab/_compiled"

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        self.scratch.cleanup()
