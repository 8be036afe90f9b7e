"""Run a plug-in file as a module that travels by value, with the modules that it has beside it."""

import importlib.util
import os
import sys
import zlib
from contextlib import redirect_stdout
from pathlib import Path
from types import ModuleType

from channels.errors import InputError
from linksim.extensions.failure import last_line, place, summary
from linksim.extensions.pickling import send_by_value

_ours: set[str] = set()
"""The top-level modules that plug-ins have brought."""


def read_source(path: Path) -> str:
    try:
        return importlib.util.decode_source(path.read_bytes())
    except OSError as error:
        raise InputError(
            f"--plugin {place(str(path))}: cannot read it: {error.strerror}. Name a Python file."
        ) from None
    except (SyntaxError, UnicodeError):
        raise InputError(
            f"--plugin {place(str(path))} is not text that Python reads. Save it as UTF-8."
        ) from None


def run_source(source: str, path: Path) -> ModuleType:
    """The module that `source`, the text of the file at the absolute `path`, makes."""
    module, folder = ModuleType(_free_name(path)), path.parent
    module.__file__ = str(path)
    _forget_namesakes(path)
    before = set(sys.modules)
    sys.modules[module.__name__] = module  # dataclasses, inspect and Numba look for it there
    sys.path.append(str(folder))  # last, so that a file such as numpy.py hides nothing
    importlib.invalidate_caches()
    try:
        with redirect_stdout(sys.stderr):  # stdout may be JSON
            exec(compile(source, str(path), "exec", dont_inherit=True), vars(module))
    except (Exception, SystemExit) as error:
        del sys.modules[module.__name__]
        raise InputError(_explained(error, str(path))) from error
    finally:
        if str(folder) in sys.path:
            del sys.path[~sys.path[::-1].index(str(folder))]
        for name in sys.modules.keys() - before:
            if "." not in name and _is_in(folder, sys.modules[name]):
                _ours.add(name)
                send_by_value(sys.modules[name])
    return module


def _free_name(path: Path) -> str:
    """The name that `import` would give, as Numba's cache records it, unless that is taken."""
    if path.stem.isidentifier() and path.stem not in sys.modules:
        spec = importlib.util.find_spec(path.stem)
        if spec is None or spec.origin == str(path):
            return path.stem
    return f"plugin_{zlib.crc32(os.fsencode(path)):08x}"


def _forget_namesakes(path: Path) -> None:
    """An earlier plug-in's helpers.py must not stand in for this one's."""
    for name in list(sys.modules):
        top = name.partition(".")[0]
        beside = path.parent / top
        if top in _ours - {path.stem} and (beside.is_dir() or beside.with_suffix(".py").exists()):
            del sys.modules[name]


def _is_in(folder: Path, module: ModuleType) -> bool:
    """Whether it is Python source directly in `folder`, and not in an environment under it."""
    found = getattr(module, "__dict__", {})
    homes = list(found.get("__path__") or ())
    if not homes and str(found.get("__file__")).endswith(".py"):
        homes = [found["__file__"]]
    return any(Path(home).parent == folder for home in homes)


def _explained(error: BaseException, file: str) -> str:
    if isinstance(error, SyntaxError) and error.filename:
        return f"{place(error.filename, error.lineno)}: {type(error).__name__}: {error.msg}."
    where = place(file, last_line(error, file))
    if isinstance(error, SystemExit):
        return (
            f"{where}: the plug-in exits as it is loaded. "
            'Put the script\'s own work under `if __name__ == "__main__":`.'
        )
    return f"{where}: loading the plug-in raised {summary(error)}"
