"""The build backend that pip calls. It is maturin's, with RocksDB compiled the quick way and only once."""

import os
import subprocess
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import maturin

build_sdist = maturin.build_sdist
get_requires_for_build_sdist = maturin.get_requires_for_build_sdist
get_requires_for_build_wheel = maturin.get_requires_for_build_wheel


def build_wheel(
    wheel_directory: str, config_settings: Mapping[str, Any] | None = None, metadata_directory: str | None = None
) -> str:
    with_rocksdb = Path(__file__).parent.parent / "tools" / "with-rocksdb"
    if with_rocksdb.exists():
        variables = subprocess.run([with_rocksdb, "env"], check=True, stdout=subprocess.PIPE, text=True).stdout
        for name, _, value in (line.partition("=") for line in variables.splitlines() if line.startswith("ROCKSDB_")):
            os.environ[name] = value
    return str(maturin.build_wheel(wheel_directory, config_settings, metadata_directory))
