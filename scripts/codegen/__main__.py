"""Regenerates the derived protos, the Python stubs, the SDK's types and the API reference.

With --check it changes nothing, and fails if the committed files are stale.
"""

import shutil
import sys
import tempfile
from pathlib import Path

from codegen import record_protos, reference, sdk_types, toolchain

ROOT = Path(__file__).resolve().parents[2]
STUBS = Path("protos/gen")


def generate(work: Path) -> dict[Path, bytes]:
    """Returns every generated file, by its path in the repository."""
    protos = work / "protos"
    shutil.copytree(ROOT / "protos/airledger_api", protos / "airledger_api")
    derived = record_protos.write(protos)
    (work / STUBS).mkdir()
    descriptors = toolchain.compile_stubs(protos, work / STUBS)
    paths = [*derived, *(path for path in (work / STUBS).rglob("*") if path.is_file())]
    files = {path.relative_to(work): path.read_bytes().replace(b"\r\n", b"\n") for path in paths}
    files[Path("clients/airledger/types.py")] = sdk_types.render(descriptors).encode()
    return files | reference.render(descriptors)


def main() -> int:
    with tempfile.TemporaryDirectory() as work:
        files = generate(Path(work))
    present = {path.relative_to(ROOT) for path in (ROOT / STUBS).rglob("*.py*") if path.suffix != ".pyc"}
    extra = present - files.keys()
    changed = {p for p, data in files.items() if not (ROOT / p).exists() or (ROOT / p).read_bytes() != data}
    if "--check" in sys.argv:
        for path in sorted(extra | changed):
            print(f"stale: {path} (run `make protos`)", file=sys.stderr)
        return 1 if extra or changed else 0
    for path in extra:
        (ROOT / path).unlink()
    for path in changed:
        (ROOT / path).parent.mkdir(parents=True, exist_ok=True)
        (ROOT / path).write_bytes(files[path])
    return 0


sys.exit(main())
