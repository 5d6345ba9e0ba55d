"""Results kept on disk, under a key that changes whenever the code that made them does.

A function's fingerprint covers its bytecode and everything that it names: other functions, classes
and constants, and so on down. Comments, docstrings, line numbers and the rest of its module do not
count. An installed library counts by its version alone. What a function reads from a file, or
imports inside its own body, is not seen, so pass data as an argument.
"""

import hashlib
import inspect
import json
import sys
from collections.abc import Callable, Iterable
from functools import cached_property, partial
from itertools import chain
from pathlib import Path
from types import CodeType, FunctionType, MethodType, UnionType
from typing import Any
from weakref import WeakKeyDictionary

import joblib
from sklearn.base import BaseEstimator

from fsc_nb._base.storage import atomic_write


def _library(value: Any) -> str | None:
    "The installed library that defines this module, class or function, with its version."
    name = value.__name__ if inspect.ismodule(value) else getattr(value, "__module__", None)
    top = (name or "builtins").partition(".")[0]
    package = sys.modules.get(top)
    installed = top != "fsc_nb" and "-packages" in str(getattr(package, "__file__", ""))
    if installed or top in sys.stdlib_module_names and top != "__main__":
        return f"{name} {getattr(package, '__version__', '')}"
    return None


def _names(code: CodeType) -> list[str]:
    "The global names and attributes that this code and the code nested in it mention."
    nested = (_names(inner) for inner in code.co_consts if isinstance(inner, CodeType))
    return [*code.co_names, *chain(*nested)]


def _function_parts(function: FunctionType) -> list[Any]:
    "A function's code without its docstring, and the values that it refers to."
    code, scope = function.__code__, function.__globals__
    constants = tuple(None if c is function.__doc__ else c for c in code.co_consts)
    used = {name: scope[name] for name in _names(code) if name in scope}
    enclosed = [cell.cell_contents for cell in function.__closure__ or ()]
    defaults = function.__defaults__, function.__kwdefaults__
    return [code.replace(co_consts=constants), used, enclosed, defaults]


def _parts(value: Any) -> Iterable[Any]:
    "What a value is made of, one level down."
    if isinstance(value, dict):
        return chain(*value.items())
    if isinstance(value, list | tuple):
        return value
    if isinstance(value, set | frozenset):
        return sorted(value, key=repr)
    if isinstance(value, CodeType):
        steps = value.co_code, value.co_exceptiontable
        return [*steps, value.co_consts, value.co_names, value.co_varnames]
    if isinstance(value, WeakKeyDictionary):  # what a running program has noted, and no code
        return []
    if isinstance(value, UnionType):  # a type alias, which cannot be pickled
        return [repr(value)]
    if isinstance(value, partial):
        return [value.func, value.args, value.keywords]
    if isinstance(value, cached_property):
        return [value.func]
    if isinstance(value, property):
        return [value.fget, value.fset]
    if isinstance(value, MethodType):
        return [value.__func__, value.__self__]
    if hasattr(value, "__wrapped__"):  # decorators, class methods and static methods
        return [value.__wrapped__]
    if hasattr(value, "__name__"):
        return _definition_parts(value)
    if isinstance(value, BaseEstimator) or not _library(type(value)):
        return [type(value), getattr(value, "__dict__", {})]
    return [joblib.hash(value)]


def _definition_parts(value: Any) -> Iterable[Any]:
    "What a module, class or function is made of."
    if library := _library(value):
        return [library, value.__name__]
    if isinstance(value, FunctionType):
        return _function_parts(value)
    members = {  # Python and its standard library keep notes on a class under such names
        name: member
        for name, member in vars(value).items()
        if inspect.isroutine(member) or not name.startswith(("__", "_abc_"))
    }
    return [getattr(value, "__bases__", ()), members]


def fingerprint(*values: Any, skip: Iterable[Any] = ()) -> str:
    "A hash of these values and all the code that they can reach, except by way of `skip`."
    digest, skipped, seen = hashlib.sha256(), set(map(id, skip)), dict[int, tuple[int, Any]]()

    def visit(value: Any) -> None:
        if value is None or isinstance(value, str | bytes | int | float):
            digest.update(f"{value!r},".encode())
        elif id(value) in seen:
            digest.update(f"<{seen[id(value)][0]}>".encode())
        elif id(value) not in skipped:
            if hasattr(value, "__dict__"):  # only these can lead back to themselves
                seen[id(value)] = len(seen), value
            digest.update(f"{type(value).__name__}(".encode())
            for part in _parts(value):
                visit(part)
            digest.update(b")")

    visit(values)
    return digest.hexdigest()


def cached(folder: Path | None, key: Any, compute: Callable[[], Any]) -> Any:
    "What `compute` returned when it was last called under this key; without a folder, anew."
    if folder is None:
        return compute()
    file = folder / f"{joblib.hash(key)}.json"
    if not file.exists():
        record = json.dumps(compute(), default=lambda value: value.tolist())
        folder.mkdir(parents=True, exist_ok=True)
        with atomic_write(file) as scratch:
            scratch.write_text(record)
    return json.loads(file.read_text())
