"""`linksim validate`"""

import typer

FAILED = 1


def validate() -> None:
    """Check measurement against prediction on this machine. Exits 1 on a failure."""
    from linksim.validation.suite import run_checks

    print(f"{'':<6}{'Check':<70}{'Error':>9}{'Tolerance':>11}", flush=True)
    passed = total = 0
    for check in run_checks():
        print(
            f"{'pass' if check.passed else 'FAIL':<6}{check.name:<70}"
            f"{check.error:>+9.4f}{check.tolerance:>11.4f} {check.units}",
            flush=True,
        )
        passed, total = passed + check.passed, total + 1
    print(f"{passed} of {total} checks passed.")
    if passed < total:
        raise typer.Exit(FAILED)
