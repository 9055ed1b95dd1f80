"""Everything that users may rely on, as plain data.

``python tests/surface.py > tests/data/surface/COMMIT.json`` records a release.
"""

import inspect
import json
import subprocess
import sys
import tempfile
from pathlib import Path

import typer

import cutlab
import cutlab.testing
from cutlab._cli import app

SPEC = """
graphs: [{generator: complete, n: 6}]
samplers: [{name: compression, keep: 0.5}]
solvers: [push-relabel]
metrics: [cut-error]
"""


def signature(function):
    """Each parameter's place, and its default if it has one."""
    try:
        parameters = inspect.signature(function).parameters.values()
    except ValueError:  # an exception's
        return {}
    return {
        p.name: {"place": i if p.kind < p.VAR_POSITIONAL else p.kind.name}
        | ({} if p.default is p.empty else {"default": repr(p.default)})
        for i, p in enumerate(parameters)
    }


def describe(thing):
    if not inspect.isclass(thing):
        return {"parameters": signature(thing)}
    names = {*dir(thing), *inspect.get_annotations(thing)} - set(dir(Exception))
    members = {name: getattr(thing, name, None) for name in names if name[0] != "_"}
    return {
        "parameters": signature(thing),
        "bases": {base.__name__: {} for base in thing.__mro__ if base.__name__[0] != "_"},
        "members": {
            name: {"parameters": signature(member)}
            if inspect.isroutine(member) and callable(member)
            else {}
            for name, member in members.items()
        },
    }


def command(found):
    described = {}
    for place, parameter in enumerate(found.params):
        entry = {} if parameter.required else {"default": repr(parameter.default)}
        if parameter.param_type_name == "argument":
            described[f"argument {place}"] = entry
        else:
            described |= dict.fromkeys([*parameter.opts, *parameter.secondary_opts], entry)
    return {"parameters": described}


def plugin(entry):
    declared = {k: entry[k] for k in entry.keys() - {"summary", "missing", "source", "parameters"}}
    parameters = {
        p["name"]: {} if p["required"] else {"default": p["default"]} for p in entry["parameters"]
    }
    return declared | {"parameters": parameters}


def keys(schema, path=""):
    """The path of every key that a spec may hold."""
    for name, inner in schema.get("properties", {}).items():
        yield f"{path}{name}"
        yield from keys(inner, f"{path}{name}.")
    for inner in [*schema.get("anyOf", ()), *filter(None, [schema.get("items")])]:
        yield from keys(inner, path)


def printed(*arguments):
    return json.loads(subprocess.check_output([sys.executable, "-m", "cutlab", *arguments]))


def surface():
    listing, graph = printed("plugins", "--json"), cutlab.generate("complete", n=3)
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "spec.yaml").write_text(SPEC)
        table = cutlab.run(Path(folder, "spec.yaml"), Path(folder, "out"), jobs=1)
    returned = [graph.labels, graph.adjacency(), cutlab.strength_tree(graph)]
    return {
        "exports": {name: describe(getattr(cutlab, name)) for name in cutlab.__all__},
        "suites": {n: describe(getattr(cutlab.testing, n)) for n in cutlab.testing.__all__},
        "returned": {type(x).__name__: {n: {} for n in dir(x) if n[0] != "_"} for x in returned},
        "commands": {n: command(c) for n, c in typer.main.get_command(app).commands.items()},
        "plugins": {
            kind: {entry["name"]: plugin(entry) for entry in entries}
            for kind, entries in listing.items()
            if kind not in ("broken", "clashes")
        },
        "spec keys": {key: {} for key in keys(printed("schema"))},
        "columns": {name: str(kind) for name, kind in table.dtypes.items()},
        "summary columns": {name: {} for name in cutlab.summarize(table)},
    }


if __name__ == "__main__":
    parts = (f"{json.dumps(k)}: {json.dumps(v, sort_keys=True)}" for k, v in surface().items())
    print("{\n" + ",\n".join(parts) + "\n}")
