"""Write the archive of a run: its folder without the author's paths, a README and the software."""

import posixpath
import shlex
import shutil
from contextlib import chdir
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from zipfile import ZIP_DEFLATED, ZipFile

from bench.compose.manifest import Manifest, checksum, read_manifest
from bench.compose.modules import OWN_PACKAGES
from bench.compose.yaml_files import load_config
from bench.errors import UsageError
from bench.plan.keys.loaded import LIBRARY, fingerprint
from bench.prose import listed
from bench.render.archive.paths import LocalPaths
from bench.render.archive.software import requirements, write_wheel
from bench.render.durations import duration
from bench.render.reports.exhibits import Exhibit
from bench.render.reports.pages import write_page
from bench.render.results import Results
from bench.render.run_folder import (
    edited_sources,
    load,
    result_checksums,
    write_about,
    write_report,
)
from bench.render.safe_write import replace_files
from bench.summarise.provenance import cells_digest

RUN = "run"


def write_archive(run: Path, file: Path, with_data: bool) -> Manifest:
    """Write a run's archive, and give the manifest of the run in it. None of its code is run."""
    if file.suffix.lower() != ".zip" or file.is_dir():
        raise UsageError(f"--out must name a file that ends in .zip, not {file}")
    results = load(run)
    manifest = _checked_manifest(results)
    paths = LocalPaths(manifest, run)
    with TemporaryDirectory() as place:
        root = Path(place).resolve()
        _copy_files(run, manifest, root / RUN)
        manifest_in_archive, exhibits = _write_run(results, manifest, paths, root / RUN)
        # Before the data and the wheel are added, which are not ours to judge.
        for name, member in _members(root).items():
            if member.suffix not in (".png", ".pdf", ".parquet"):
                paths.refuse_any_in(member, name.removeprefix(f"{RUN}/"))
        if with_data:
            _copy_data(run, manifest, root / RUN)
        _write_guide(root, results, manifest_in_archive, exhibits, with_data)
        replace_files(file.parent, lambda staging: _zip(root, staging / file.name), advice="")
    return manifest_in_archive


def _checked_manifest(results: Results) -> Manifest:
    run = results.folder
    again = f"Run {run / 'config.yaml'} into a new folder, and archive that"
    manifest = read_manifest(run)
    if manifest is None:
        raise UsageError(f"the run in {run} is from a release that kept no code. {again}")
    edited = edited_sources(results)
    if edited:
        raise UsageError(f"in {run}, {listed(edited, most=5)} changed after the run. {again}")
    for package in OWN_PACKAGES:
        if manifest.libraries.get(package) != fingerprint(f"{LIBRARY} {package}", run):
            raise UsageError(
                f"the run in {run} was made by another version of selbench, and an archive holds "
                f"the version that made it. {again}, or archive it with that version"
            )
    return manifest


def _copy_files(run: Path, manifest: Manifest, copy: Path) -> None:
    """Copy the code and the results, and the figures that only the user's code can draw again."""
    figures = [f"figures/{file.name}" for file in run.glob("figures/*") if not file.is_symlink()]
    (copy / manifest.folder).mkdir(parents=True)
    for name in (*manifest.code, *manifest.results, *figures):
        if (run / name).is_file():
            _copy(run / name, copy / name)


def _copy_data(run: Path, manifest: Manifest, copy: Path) -> None:
    originals = manifest.origin.data if manifest.origin else {}
    for name, known in manifest.data.items():
        places = [run / name, Path(originals.get(name, run / name))]
        found = next((file for file in places if checksum(file) == known), None)
        if found is None:
            raise UsageError(f"the data file {places[-1]} is missing, or has changed since the run")
        _copy(found, copy / name)


def _copy(file: Path, target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    shutil.copyfile(file, target)


def _write_run(
    results: Results, manifest: Manifest, paths: LocalPaths, copy: Path
) -> tuple[Manifest, list[Exhibit]]:
    """Write the files that may name a path anew, and render the report from them."""
    labels = [[row["setting"], row["method"], row["axes"]] for row in results.provenance["rows"]]
    for label in labels:
        if paths.removed_from(label) != label:
            raise UsageError(
                f"the setting {label[0]!r} has a path of this machine in its label. Name the file "
                "from the study's folder, and run the study again"
            )
    config = paths.portable_config(load_config(results.folder / "config.yaml", results.folder))
    provenance = paths.removed_from(results.provenance) | {"config": cells_digest(config)}
    failures = results.failures.map(paths.removed_from)
    portable = Results(results.replicates, failures, config, provenance, Path())
    write_about(portable, copy)
    with chdir(copy):  # the report names its folder
        exhibits = write_report(portable)
    places = {paths.relative.get(text, text): place for text, place in manifest.places.items()}
    manifest = replace(manifest, places=places, results=result_checksums(copy), origin=None)
    manifest.write(copy)
    return manifest, exhibits


def _write_guide(
    root: Path, results: Results, manifest: Manifest, exhibits: list[Exhibit], with_data: bool
) -> None:
    """Write the README, and the software that it tells the reader to install."""
    provenance = results.provenance
    wheel = write_wheel(root, provenance["records"])
    pins = requirements(manifest.libraries, provenance["versions"])
    (root / "requirements.txt").write_text("\n".join([*pins, f"./{wheel.name}\n"]))

    start = f"{RUN}/{manifest.folder}" if manifest.needs_current_folder else "."
    run = posixpath.relpath(RUN, start)
    again = posixpath.relpath("again", start)
    write_page(
        "archive.md",
        root / "README.md",
        study=results.analysis.study,
        provenance=provenance,
        manifest=manifest,
        wheel=wheel.name,
        enter=f"cd {shlex.quote(start)}\n" if manifest.needs_current_folder else "",
        run=run,
        again=again,
        cpu_time=duration(manifest.cpu_seconds),
        exhibits=[(exhibit, _files_of(exhibit, root / RUN)) for exhibit in exhibits],
        with_data=with_data,
        needs_r=any(name.lower().endswith(".r") for name in manifest.code),
    )


def _files_of(exhibit: Exhibit, run: Path) -> list[str]:
    stems = [f"tables/{table.name}" for table in exhibit.panels]
    if exhibit.figure:
        stems.append(f"figures/{exhibit.figure.name}")
    return [f"{RUN}/{name}" for name in _members(run) if name.rpartition(".")[0] in stems]


def _members(root: Path) -> dict[str, Path]:
    files = sorted(file for file in root.rglob("*") if file.is_file())
    return {file.relative_to(root).as_posix(): file for file in files}


def _zip(root: Path, file: Path) -> None:
    with ZipFile(file, "w", ZIP_DEFLATED) as packed:
        for name, member in _members(root).items():
            packed.write(member, name)
