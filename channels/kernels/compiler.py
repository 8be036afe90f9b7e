"""Whether kernels can run at all."""

from channels.errors import InputError


def require_compiler() -> None:
    """Kernels use vector instructions that have no Python form, so Numba must compile them."""
    import numba

    if numba.config.DISABLE_JIT:
        raise InputError(
            "NUMBA_DISABLE_JIT is set, but linksim's kernels run only when they are compiled. "
            "Unset it, or set NUMBA_DISABLE_JIT=0, and start Python again."
        )
