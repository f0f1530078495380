"""Runs protoc and reads what it describes."""

import os
import subprocess
import sys
import tempfile
from collections.abc import Iterable
from pathlib import Path

from google.protobuf import descriptor_pb2


def describe(protos: Path, files: Iterable[Path], *outputs: str) -> descriptor_pb2.FileDescriptorSet:
    """Compiles `files` and returns their descriptors, with comments and imports."""
    plugins = os.pathsep.join([str(Path(sys.executable).parent), os.environ.get("PATH", "")])
    with tempfile.TemporaryDirectory() as folder:
        target = Path(folder) / "descriptors"
        command = [sys.executable, "-m", "grpc_tools.protoc", f"-I{protos}", f"-o{target}"]
        command += ["--include_source_info", "--include_imports", *outputs, *map(str, sorted(files))]
        if subprocess.run(command, env={**os.environ, "PATH": plugins}, check=False).returncode:
            sys.exit("protoc failed")
        return descriptor_pb2.FileDescriptorSet.FromString(target.read_bytes())


def compile_stubs(protos: Path, out: Path) -> descriptor_pb2.FileDescriptorSet:
    """Writes the Python package for all protos under `out`."""
    files = list((protos / "airledger_api").rglob("*.proto"))
    descriptors = describe(protos, files, f"--python_out={out}", f"--mypy_out=quiet:{out}")
    services = [path for path in files if path.stem.endswith("_service")]
    describe(protos, services, f"--grpc_python_out={out}", f"--mypy_grpc_out=quiet:{out}")
    for folder in [path for path in out.rglob("*") if path.is_dir()]:
        (folder / "__init__.py").touch()
    (out / "airledger_api/py.typed").touch()
    return descriptors


def comments(file: descriptor_pb2.FileDescriptorProto) -> dict[tuple[int, ...], str]:
    """Returns each element's comment on one line, by its path in the file's descriptor."""
    return {
        tuple(place.path): " ".join(place.leading_comments.split())
        for place in file.source_code_info.location
        if place.leading_comments
    }
