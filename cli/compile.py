"""`lpdp-cp compile`."""

from .console import Exit, note
from .options import Quiet


def compile(quiet: Quiet = False) -> int:
    """Compile the whole solver now, so that no solve has to.

    This takes about a minute, once. Run it in a container's build, after the installation.

    \b
    Example:
      lpdp-cp compile --quiet
    """
    from lpdp_cp.engine.warmup import compile_all
    from lpdp_cp.errors import InputError
    from lpdp_cp.kernels import store

    if store.lasting_root() is None:
        raise InputError(
            f"no folder for the compiled code is writable; name one in {store.VARIABLE}"
        )
    if not quiet:
        note(f"compiling into {store.lasting_root()}")
    compile_all()
    return Exit.OK
