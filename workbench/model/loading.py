"""Finding and importing plugins, each on its own, so that a broken one costs only itself."""

import hashlib
import sys
from importlib import metadata, util
from pathlib import Path
from types import ModuleType

import pluggy

from workbench import hookspecs
from workbench.errors import InputError, suggest
from workbench.model.execution import describe

_HOOKS = tuple(name for name in vars(hookspecs) if name.startswith("workbench_"))


class Plugins:
    """A pluggy manager, with a sentence for everything that went wrong in filling it."""

    def __init__(self, files: tuple[Path, ...]) -> None:
        self.manager = pluggy.PluginManager("workbench")
        self.manager.add_hookspecs(hookspecs)
        self.faults: list[str] = []
        self.files: dict[Path, ModuleType] = {}
        self.sources: list[str] = []
        """In order of precedence: the user's files, the host's own distribution, the others."""
        for path in files:
            self._add_file(path)
        for entry in sorted(metadata.entry_points(group="workbench"), key=_precedence):
            source = f"{entry.value} ({_distribution(entry)})"
            try:
                self._register(entry.load(), source)
            except (Exception, SystemExit) as error:
                self.faults.append(f"The plugin {source} did not load: {describe(error)}")

    def _add_file(self, path: Path) -> None:
        if not path.is_file() or path.suffix != ".py":
            raise InputError(f"{path}: there is no such Python file. Check the plugin's path.")
        try:
            self.files[path.resolve()] = module = _import_file(path.resolve())
            self._register(module, str(path))
        except (Exception, SystemExit) as error:
            self.faults.append(f"The plugin {path} did not load: {describe(error)}")

    def _register(self, plugin: object, source: str) -> None:
        if self.manager.is_registered(plugin):
            return
        marked = [name for name in dir(plugin) if self.manager.parse_hookimpl_opts(plugin, name)]
        self.faults += [
            f"The plugin {source} has the unknown hook '{name}'. {suggest(name, _HOOKS)}"
            for name in marked
            if name not in _HOOKS
        ]
        unmarked = [n for n in _HOOKS if n not in marked and callable(getattr(plugin, n, None))]
        self.faults += [f"In the plugin {source}, put @hookimpl above {n}." for n in unmarked]
        if not marked and not unmarked:
            self.faults.append(
                f"The plugin {source} has no hook. Add one, such as "
                "`@hookimpl def workbench_optimizers(): return [MyMethod]`."
            )
        try:
            self.manager.register(plugin, name=source)
        except pluggy.PluginValidationError:
            self.manager.unregister(name=source)
            raise
        self.sources.append(source)


def _distribution(entry: metadata.EntryPoint) -> str:
    return "unknown distribution" if entry.dist is None else entry.dist.name


def _precedence(entry: metadata.EntryPoint) -> tuple[bool, str]:
    return _distribution(entry) != "antenna-workbench", entry.value


def _import_file(path: Path) -> ModuleType:
    """Run a file as a module. Like a script, it can import the files beside it."""
    name = f"workbench_plugin_{hashlib.sha256(bytes(path)).hexdigest()[:12]}"
    spec = util.spec_from_file_location(name, path)
    if spec is None:
        raise ImportError("it is not a Python module")
    sys.modules[name] = module = util.module_from_spec(spec)
    if str(path.parent) not in sys.path:
        sys.path.append(str(path.parent))
    # Compiling the source leaves no __pycache__, and never runs a stale one.
    exec(compile(path.read_bytes(), path, "exec", dont_inherit=True), vars(module))
    return module
