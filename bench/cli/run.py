"""`selbench run`: run a study or a share of it, or say what that would take."""

from argparse import Namespace
from collections import defaultdict

from omegaconf import OmegaConf

from bench.api import run_plan
from bench.compose.overrides import parse_override
from bench.compose.study import compose
from bench.compose.yaml_files import resolve
from bench.compute.cells import Cells
from bench.compute.partition import Share, cells_of_share
from bench.compute.runner import compute_share, count_cells
from bench.errors import UsageError
from bench.plan.model import Plan
from bench.plan.planner import make_plan
from bench.prose import counted
from bench.render.durations import duration
from bench.render.reports.terminal import print_results
from bench.summarise.strict import strict_faults


def main(args: Namespace) -> int:
    composition = compose(args.study, args.overrides)
    if args.cfg:
        config = composition.config
        print(OmegaConf.to_yaml(resolve(config, config) if args.resolve else config), end="")
        return 0
    plan = make_plan(composition)
    if args.dry_run or plan.study.dry_run:
        return _count(plan)
    if args.estimate:
        return _estimate(plan)
    if plan.study.shard is not None:
        return _run_share(plan, Share.parse(plan.study.shard))
    return _run(plan, args)


def _count(plan: Plan) -> int:
    fits, stored, recorded, possible = count_cells(plan)
    known = f"{stored} stored"
    if plan.study.recorded:
        known = f"{recorded} recorded, {known}"
    print(f"{fits + stored + recorded} cells: {known}, {fits} to compute.")
    if possible:
        print(f"Up to {possible} more may follow, to reach target.se.")
    return 0


def _estimate(plan: Plan) -> int:
    from bench.compute.cost import estimate_costs  # slow to import

    if plan.study.shard is not None:
        raise UsageError("--estimate is for the whole study; leave out shard")
    cells, costs, possible = estimate_costs(plan)
    failed = _print_failures(cells)
    print(f"Fitted and stored {counted(cells.fitted - failed, 'cell')}.")
    seconds: dict[str, float] = defaultdict(float)
    for cost in costs:
        if cost.seconds is not None:
            seconds[cost.method] += cost.seconds
    timed = sum(cost.fits for cost in costs if cost.seconds is not None)
    untimed = sum(cost.fits for cost in costs) - timed
    if not costs:
        print("No cell is left to fit.")
    if timed:
        print(f"CPU time of the other {counted(timed, 'cell')}: {duration(sum(seconds.values()))}.")
    for method in sorted(seconds, key=lambda method: -seconds[method]):
        print(f"  {method}: {duration(seconds[method])}")
    if untimed:
        print(f"Left out, since no cell like them has finished: {counted(untimed, 'cell')}.")
    if possible:
        print(f"Up to {possible} more cells may follow, to reach target.se.")
    return 1 if failed else 0


def _run_share(plan: Plan, share: Share) -> int:
    cells = compute_share(plan, share)
    failed = _print_failures(cells)
    total = sum(map(len, cells_of_share(plan, share).values()))
    computed = cells.fitted + cells.measured
    print(
        f"Share {share.number} of {share.count} has {total} cells: {computed - failed} computed, "
        f"{total - computed} done before, {failed} failed."
    )
    return 1 if failed else 0


def _print_failures(cells: Cells) -> int:
    """Print the first error of each job that has one, and count the failed cells."""
    for key, failures in cells.failures.items():
        if failures:
            first = min(failures)
            print(f"{cells.name_of(key)} failed in replicate {first}: {failures[first].error}")
    return sum(map(len, cells.failures.values()))


def _run(plan: Plan, args: Namespace) -> int:
    results = run_plan(plan)
    print_results(results, _newcomers(plan, args.overrides), said=plan.warnings)
    cells = results.provenance["cells"]
    counts = f"{cells['computed']} computed, {cells['stored']} from the store"
    if cells["measured_again"]:
        counts += f" ({cells['measured_again']} with new metrics)"
    if "recorded" in cells:
        counts += f", {cells['recorded']} from the record"
    print(f"Cells: {counts}.")
    print(f"Report: {results.folder / 'report.html'}")
    faults = strict_faults(results) if args.strict else []
    if faults:
        print(f"Failed under --strict: {', '.join(faults)}.")
    return 1 if faults or len(results.failures) else 0


def _newcomers(plan: Plan, overrides: list[str]) -> list[str]:
    """List the methods that the command line added or replaced."""
    keys = {parse_override(text).key.removesuffix("._target_") for text in overrides}
    methods = dict.fromkeys(row.method for row in plan.rows)
    return [method for method in methods if f"methods.{method}" in keys]
