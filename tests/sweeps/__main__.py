"""Run whole sweeps, and count their verdicts. Exits with 1 unless all are right or warned."""

import argparse
import os
import re
import shutil
import subprocess
import sys
import tempfile
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from tests.support import release

_MOST_NEEDLESS = 0.1
_HEADING = (
    "| sweep | compared with | cases | right | of those, warned of | wrong, and warned "
    "| silently wrong |"
)


def main():
    parser = argparse.ArgumentParser(prog="python -m tests.sweeps", description=__doc__)
    parser.add_argument("names", nargs="*", help="Run the sweeps whose names start so.")
    parser.add_argument("--seed", type=int, default=0, help="Another seed draws other requests.")
    parser.add_argument("--first", type=int, default=0, help="The number of the first trial.")
    parser.add_argument("--most", type=int, help="At most this many trials of each.")
    parser.add_argument("--processes", type=int, default=1)
    parser.add_argument("--all", action="store_true", help="Print the right trials too.")
    parser.add_argument("--release", action="store_true", help=f"Try {release.RELEASE} instead.")
    parser.add_argument("--page", type=Path, help="Rewrite their rows in this page's table.")
    options = parser.parse_args()
    if options.release:
        return _on_the_release([each for each in sys.argv[1:] if each != "--release"])

    from tests.sweeps.harness import sweeps

    chosen = [each for each in sweeps().values() if each.name.startswith((*options.names,) or "")]
    if not chosen:
        parser.error(f"The sweeps are: {', '.join(sweeps())}.")
    rows, failed, over = [], False, Counter()
    with ProcessPoolExecutor(options.processes) as pool:
        for sweep in sorted(chosen, key=lambda each: each.name):
            counts = _count(pool, sweep, options)
            needless = counts["needlessly warned"]
            right = counts["right"] + needless
            failed |= bool(counts["silently wrong"] or counts["failed"])
            kind, _, part = sweep.name.partition(" ")
            over[kind] += needless - _MOST_NEEDLESS * right
            cells = [f"`{kind}` {part}".strip(), sweep.reference, counts.total(), right, needless]
            cells += [counts["warned"], counts["silently wrong"]]
            rows.append(f"| {' | '.join(map(str, cells))} |")
            print(f"{sweep.name}: {dict(counts)}", flush=True)
    print(_table(rows))
    if noisy := [kind for kind, by in over.items() if by > 1e-9]:
        failed = True
        print(f"Over a tenth of the right results are warned of: {', '.join(noisy)}.")
    if options.page and not failed:
        _rewrite(options.page, rows, keep_others=bool(options.names))
    return int(failed)


def _table(rows):
    return "\n".join([_HEADING, "| --- " * 7 + "|", *rows])


def _rewrite(page, rows, keep_others):
    text = page.read_text(encoding="utf-8")
    old = re.search(rf"^{re.escape(_HEADING)}(\n\|.*)*", text, flags=re.MULTILINE)
    others = old[0].splitlines()[2:] if keep_others else []
    by_name = {row.split("|")[1]: row for row in [*others, *rows]}
    table = _table(sorted(by_name.values()))
    page.write_text(text[: old.start()] + table + text[old.end() :], encoding="utf-8")


def _count(pool, sweep, options):
    counts, worst = Counter(), {}
    indices = range(options.first, sweep.count)[: options.most]
    futures = {index: pool.submit(_trial, sweep.name, index, options.seed) for index in indices}
    for index, future in futures.items():
        if error := future.exception():
            counts["failed"] += 1
            print(f"{sweep.name} {index} failed: {error!r}", flush=True)
            continue
        trial = future.result()
        counts[trial.verdict] += 1
        if options.all or trial.verdict in ("silently wrong", "needlessly warned"):
            print(f"{sweep.name} {index} {trial}", flush=True)
        for each in trial.findings:
            worst[each.what] = max(worst.get(each.what, 0), each.difference)
    print(f"{sweep.name}, worst: " + "; ".join(f"{what} {by:.3g}" for what, by in worst.items()))
    return counts


def _trial(name, index, seed):
    from tests.sweeps.harness import sweeps

    return sweeps()[name].trial(index, seed)


def _on_the_release(arguments):
    """Today's sweeps, with the release's packages. The folder stays, to keep its kernels."""
    root = Path(__file__).resolve().parents[2]
    if not (folder := root / ".release").is_dir():
        with tempfile.TemporaryDirectory() as scratch:
            unpacked = release.unpack(Path(scratch) / "release")
            shutil.rmtree(unpacked / "tests")
            shutil.move(unpacked, folder)
    command = [sys.executable, "-P", "-m", "tests.sweeps", *arguments]
    path = os.pathsep.join(map(str, [folder.resolve(), root]))
    return subprocess.run(command, env=os.environ | {"PYTHONPATH": path}).returncode


if __name__ == "__main__":
    sys.exit(main())
