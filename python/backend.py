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
    find_rocksdb = Path(__file__).parent.parent / "tools" / "find-rocksdb"
    if "ROCKSDB_LIB_DIR" not in os.environ and find_rocksdb.exists():
        folder = subprocess.run([find_rocksdb], check=True, stdout=subprocess.PIPE, text=True).stdout.strip()
        os.environ.update(ROCKSDB_LIB_DIR=folder, ROCKSDB_STATIC="1")
    return str(maturin.build_wheel(wheel_directory, config_settings, metadata_directory))
