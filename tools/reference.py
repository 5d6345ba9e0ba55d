"""Describe a public function or class in Markdown: its call, its arguments and its attributes."""

import dataclasses
import inspect
import pkgutil
import re
from functools import cache, reduce
from importlib import import_module
from typing import Any

from fastcore.docments import docments

import fsc_nb

Entries = dict[str, str]  # a name, and what it means


@cache
def exported() -> dict[str, Any]:
    "Everything that a module without an underscore lists in `__all__`, by name."
    found = pkgutil.walk_packages(fsc_nb.__path__, "fsc_nb.")
    modules = [import_module(module.name) for module in found if "._" not in module.name]
    modules.append(fsc_nb)
    return {name: getattr(m, name) for m in modules for name in getattr(m, "__all__", ())}


def public() -> dict[str, Any]:
    "What users should call, and so what the reference lists: the top modules and the rivals."
    modules = "cli tables summary plots datasets metrics sweeps baselines".split()
    names = [name for own in modules for name in import_module(f"fsc_nb.{own}").__all__]
    return {n: exported()[n] for n in [*fsc_nb.__all__, *names, "FusionPath", "Hierarchy"]}


def _section(symbol: Any, title: str) -> Entries:
    "The entries under a heading of a docstring in NumPy's style."
    section = re.search(rf"{title}\n-+\n(.*?)(\n\n|$)", inspect.getdoc(symbol) or "", re.S)
    entries = (
        re.findall(r"^(\S.*?) : (.*)\n((?: .*\n)+)", f"{section[1]}\n", re.M) if section else []
    )
    return {name: f"*{kind}.* {' '.join(text.split())}" for name, kind, text in entries}


def _fields(record: type) -> Entries:
    "The commented fields of a named tuple or a data class, and its properties."
    fields = dict(re.findall(r"^    (\w+): .*?  # (.*)", inspect.getsource(record), re.M))
    properties = inspect.getmembers(record, lambda member: isinstance(member, property))
    return fields | {name: own.__doc__ or "" for name, own in properties if name[0] != "_"}


def _comments(symbol: Any) -> Entries:
    "The comment beside each argument of a function, or of an estimator that is a data class."
    if inspect.isclass(symbol):
        return _fields(next(kind for kind in symbol.__mro__ if "__init__" in vars(kind)))
    source = getattr(symbol, "__func__", symbol)
    rest, found = inspect.getfullargspec(source).varkw, docments(source, args_kwargs=True)
    return {"**" * (name == rest) + name: said.strip() for name, said in found.items() if said}


def _call(name: str, symbol: Any) -> str:
    "The signature without its annotations, on several lines if it is long."
    parts = []
    for argument in inspect.signature(symbol).parameters.values():
        if argument.kind == argument.KEYWORD_ONLY and "*" not in parts:
            parts.append("*")
        default = getattr(argument.default, "__name__", repr(argument.default))
        part = "**" * (argument.kind == argument.VAR_KEYWORD) + argument.name
        parts.append(part if argument.default is argument.empty else f"{part}={default}")
    lines = [f"{name}("]
    for part in (part for part in parts if part != "self"):
        if len(lines[-1]) + len(part) > 86:
            lines.append("    ")
        lines[-1] += f"{part}, "
    return "\n".join(map(str.rstrip, lines)).removesuffix(",") + ")"


def _table(kind: str, entries: Entries) -> str:
    entries = {name: re.sub(r'"[^"]+"', r"`\g<0>`", text) for name, text in entries.items()}
    rows = [f"| `{name.replace(', ', '`, `')}` | {text} |" for name, text in entries.items()]
    return "\n".join([f"| {kind} | Meaning |", "|--|------|", *rows]) if rows else ""


def _find(dotted_name: str) -> Any:
    first, *rest = dotted_name.split(".")
    return reduce(getattr, rest, exported()[first])


def summary(dotted_name: str) -> str:
    "The docstring of a public name, up to its list of arguments."
    return (inspect.getdoc(_find(dotted_name)) or "").partition("\n\nParameters")[0]


def describe(dotted_name: str) -> str:
    "The reference entry of a name such as `read_table` or `SubspaceImputer.fit`."
    symbol, text = _find(dotted_name), summary(dotted_name)
    is_record = dataclasses.is_dataclass(symbol) or hasattr(symbol, "_fields")
    if is_record and not hasattr(symbol, "fit"):
        return f"{text}\n\n{_table('Attribute', _fields(symbol))}\n"
    if inspect.isclass(symbol) and issubclass(symbol, Warning):
        return text
    comments = _section(symbol, "Parameters") or _comments(symbol)
    returns = re.sub(r"^(?=\()", "an array of shape ", comments.pop("return", ""))
    parts = [
        f"```python\n{_call(dotted_name.rpartition('.')[2], symbol)}\n```",
        text,
        _table("Argument", comments),
        _table("Attribute", _section(symbol, "Attributes")),
        returns and f"**Returns:** {returns}",
    ]
    return "\n\n".join(part for part in parts if part)
