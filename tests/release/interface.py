"""A checkout's public Python names, commands and settings, and whether today's still has them."""

import ast
import dis
import importlib
import inspect
import pkgutil

import typer.main

_PACKAGES = ("yure", "yure_client")
_INTERNAL = ("yure.compiled", "yure.fdm.stencil")
_POSITIONAL = ("POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD")
_VARIADIC = ("VAR_POSITIONAL", "VAR_KEYWORD")


def main():
    from workers.settings import Settings

    return {"names": names(), "commands": commands(), "settings": settings(Settings)}


def names():
    """By `module:name`. What a module only imports is not its own, unless `__all__` lists it."""
    modules = list(_PACKAGES)
    for package in map(importlib.import_module, _PACKAGES):
        modules += [m.name for m in pkgutil.walk_packages(package.__path__, f"{package.__name__}.")]
    found = {}
    for module in (importlib.import_module(m) for m in modules if not m.startswith(_INTERNAL)):
        for name in [*_defined(module), *getattr(module, "__all__", [])]:
            if _is_public(name) and hasattr(module, name):
                found[f"{module.__name__}:{name}"] = described(getattr(module, name))
    return found


def described(thing):
    if not inspect.isclass(thing):
        return {"parameters": _parameters(thing)}
    ours = [base for base in thing.__mro__ if base.__module__ == thing.__module__ or _is_ours(base)]
    members = {}
    for base in ours:
        for name in [*vars(base), *inspect.get_annotations(base), *_set_by_init(base)]:
            if _is_public(name):
                members[name] = {"parameters": _parameters(getattr(thing, name, None))}
    if issubclass(thing, tuple):  # Callers unpack it.
        members[f"unpacking into {len(thing._fields)}"] = {"parameters": None}
    members |= {f"base {base.__name__}": {"parameters": None} for base in thing.__mro__[1:] if
                issubclass(base, BaseException)}  # fmt: skip
    return {"parameters": _parameters(thing), "members": members}


def missing_names(released):
    for address, then in released.items():
        module, _, name = address.partition(":")
        try:
            now = described(getattr(importlib.import_module(module), name))
        except (ImportError, AttributeError):
            yield f"{address} is gone"
        else:
            yield from (address + each for each in incompatibilities(then, now))


def incompatibilities(then, now):
    for name, member in then.get("members", {}).items():
        if name in now.get("members", {}):
            yield from (
                f".{name}{each}" for each in incompatibilities(member, now["members"][name])
            )
        else:
            yield f".{name} is gone"
    old, new = then["parameters"], now["parameters"]
    if old is None or new is None:
        if (old is None) != (new is None):
            yield " is no longer a value" if old is None else " can no longer be called"
        return
    for position, (name, (kind, default)) in enumerate(old.items()):
        if name not in new:
            yield f"({name}) is gone"
        elif new[name][0] not in (kind, "POSITIONAL_OR_KEYWORD"):
            yield f"({name}) is passed in another way"
        elif kind in _POSITIONAL and list(new).index(name) != position:
            yield f"({name}) has moved"
        elif default not in (None, new[name][1]):
            yield f"({name}) had the default {default}, and has {new[name][1]}"
    for name, (kind, default) in new.items():
        if name not in old and default is None and kind not in _VARIADIC:
            yield f"({name}) is new and has no default"


def commands(app=None):
    """Each command's arguments and flags, by how they are typed."""
    if app is None:
        from service.cli import app

    def walk(command, words):
        arguments = [each for each in command.params if each.param_type_name == "argument"]
        found = {words: {}}
        for each in command.params:
            spelled = [*each.opts, *each.secondary_opts]
            for flag in [f"argument {arguments.index(each) + 1}"] if each in arguments else spelled:
                found[words][flag] = {
                    "required": each.required,
                    "default": _plain(each.default),
                    "variable": each.envvar,
                    "takes": [each.type.name, each.nargs, each.multiple],
                    "choices": dict.fromkeys(map(str, getattr(each.type, "choices", ())), True),
                }
        for name, inner in getattr(command, "commands", {}).items():
            found |= walk(inner, f"{words} {name}")
        return found

    return walk(typer.main.get_command(app), "yure")


def newly_required(then, now):
    for words in then.keys() & now.keys():
        for flag in now[words].keys() - then[words].keys():
            if now[words][flag]["required"]:
                yield f"{words} {flag} is new and required"


def settings(model):
    """As the schema of an object whose fields are the environment's variables."""
    schema, prefix = model.model_json_schema(), model.model_config["env_prefix"]
    fields = {f"{prefix}{name}".upper(): each for name, each in schema["properties"].items()}
    return schema | {"properties": fields}


def _defined(module):
    for statement in ast.parse(inspect.getsource(module)).body:
        if isinstance(statement, ast.FunctionDef | ast.ClassDef):
            yield statement.name
        elif isinstance(statement, ast.Assign | ast.AnnAssign):
            for node in ast.walk(statement):
                if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store):
                    yield node.id


def _parameters(thing):
    """The kind and the default of each. None for what is neither a function nor a class."""
    if not (inspect.isclass(thing) or inspect.isfunction(inspect.unwrap(thing))
            or inspect.ismethod(thing)):  # fmt: skip
        return None
    try:
        parameters = inspect.signature(thing).parameters
    except ValueError:  # An exception has its constructor from C.
        return {}
    return {
        "*"
        if each.kind.name == "VAR_POSITIONAL"
        else "**"
        if each.kind.name in _VARIADIC
        else name: [
            each.kind.name,
            None if each.default is each.empty else _plain(each.default),
        ]
        for name, each in parameters.items()
    }


def _plain(default):
    """An object's own text may hold its address, or fields that were added since."""
    is_plain = isinstance(default, bool | int | float | str | tuple | None)
    return repr(default) if is_plain else getattr(default, "__name__", type(default).__name__)


def _set_by_init(cls):
    code = getattr(vars(cls).get("__init__"), "__code__", None)
    steps = dis.get_instructions(code) if code else ()
    return [step.argval for step in steps if step.opname == "STORE_ATTR"]


def _is_public(name):
    return not name.startswith("_") or name in (
        "__call__",
        "__enter__",
        "__iter__",
        "__len__",
        "__version__",
    )


def _is_ours(cls):
    return cls.__module__.partition(".")[0] in _PACKAGES
