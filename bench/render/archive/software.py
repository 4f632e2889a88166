"""The software behind a run: pinned requirements, and a wheel of this very selbench."""

import base64
import hashlib
import re
from collections.abc import Iterable, Iterator
from importlib.metadata import PackageNotFoundError, distribution
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile

from bench import record
from bench.compose.modules import OWN_PACKAGES, ROOT

WHEEL = "Wheel-Version: 1.0\nGenerator: selbench\nRoot-Is-Purelib: true\nTag: py3-none-any\n"
# The folders of conf/ that hold results. A wheel from pip has them, and a clone keeps them apart.
RESULTS = ("record", "baselines")


def requirements(libraries: dict[str, str], versions: dict[str, str]) -> list[str]:
    """Pin what selbench requires and what the study used, at the run's versions where it has any.

    A run notes the versions of all that computes. Those that only draw or write are pinned as they
    are installed now.
    """
    pins = _installed_with("selbench")
    pins |= {_normal(name): version for name, version in versions.items() if version}
    for library, listed in libraries.items():
        if library not in ("python", *OWN_PACKAGES):
            named = re.findall(r"(\S+)-(\d\S*)", listed)
            pins |= {_normal(name): version for name, version in named}
    return [f"{name}=={pins[name]}" for name in sorted(pins.keys() - {"python", "selbench"})]


def _installed_with(name: str) -> dict[str, str]:
    """Give the versions of a distribution and of all that it requires, apart from its extras."""
    versions: dict[str, str] = {}
    pending = [name]
    while pending:
        name = _normal(pending.pop())
        if name in versions:
            continue
        try:
            installed = distribution(name)
        except PackageNotFoundError:  # it is required on other systems only
            continue
        versions[name] = installed.version
        required = [line for line in installed.requires or [] if "extra ==" not in line]
        pending += [re.split(r"[^\w.-]", line)[0] for line in required]
    return versions


def _normal(name: str) -> str:
    return re.sub(r"[-_.]+", "-", name).lower()


def write_wheel(folder: Path, records: Iterable[str]) -> Path:
    """Pack the installed selbench, which no package index has, with the records of some studies."""
    installed = distribution("selbench")
    name = f"selbench-{installed.version}"
    members = {path: file.read_bytes() for path, file in _package_files(records)}
    for part in ("METADATA", "entry_points.txt", "licenses/LICENSE"):
        members[f"{name}.dist-info/{part}"] = (installed.read_text(part) or "").encode()
    members[f"{name}.dist-info/WHEEL"] = WHEEL.encode()

    listing = f"{name}.dist-info/RECORD"
    lines = [f"{path},sha256={_hash(content)},{len(content)}" for path, content in members.items()]
    members[listing] = "\n".join([*lines, f"{listing},,\n"]).encode()
    wheel = folder / f"{name}-py3-none-any.whl"
    with ZipFile(wheel, "w", ZIP_DEFLATED) as packed:
        for path, content in members.items():
            packed.writestr(path, content)
    return wheel


def _package_files(records: Iterable[str]) -> Iterator[tuple[str, Path]]:
    for package in (*OWN_PACKAGES, "conf", "selbench"):
        for file in sorted((ROOT / package).rglob("*")):
            path = file.relative_to(ROOT)
            is_result = package == "conf" and path.parts[1] in RESULTS
            is_cache = any(part.startswith((".", "__pycache__")) for part in path.parts)
            if file.is_file() and not (is_result or is_cache):
                yield path.as_posix(), file
    for study in set(records) & set(record.recorded_studies()):
        for suffix in (".json", ".parquet"):
            yield f"conf/record/{study}{suffix}", record.FOLDER / f"{study}{suffix}"


def _hash(content: bytes) -> str:
    return base64.urlsafe_b64encode(hashlib.sha256(content).digest()).decode().rstrip("=")
