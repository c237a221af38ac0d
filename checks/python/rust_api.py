"""Lists the public Rust interface of the libraries, one fact to a line, from rustdoc's JSON.

A change that breaks a caller takes a line away or alters it. So what a caller can rely on to be
complete has a line of its own: the fields of a struct that it can build, the variants of an enum
that it can match, and what a trait requires. Re-exports are followed from crate to crate, and a
type goes by a path that the release gave it, so an item may move if its old path stays.
"""

import json
import os
import re
import subprocess
import tempfile
import tomllib
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator
from pathlib import Path
from typing import Any

from workspace import target

Json = dict[str, Any]

# An item of the workspace, by the path at which it is defined.
Origin = tuple[str, ...]

# The kinds of item that a signature can name.
TYPES = ("struct", "enum", "trait", "type_alias")

# A list without this line, as release 1's is, knows each type by its last name alone.
EXACT_NAMES = "types go by their released paths"

# These are the compiler's own, and no stable program can name them.
UNSTABLE_TRAITS = {"Freeze", "StructuralPartialEq", "UnsafeUnpin", "TrivialClone"}


def spell(node: Any) -> str:
    """A type, a bound or a list of generics, much as Rust writes it."""
    if isinstance(node, list):
        return ", ".join(filter(None, map(spell, node)))
    if not isinstance(node, dict):
        return "" if node is None or node is False or node == "none" else str(node)
    if "path" in node:
        arguments = spell(node["args"])
        name = str(node.get("released_as") or node["path"].split("::")[-1])
        return name + (f"<{arguments}>" if arguments else "")
    if len(node) == 1:
        [(kind, inner)] = node.items()
        if kind in ("borrowed_ref", "raw_pointer"):
            lifetime = "'static " if inner.get("lifetime") == "'static" else ""
            mutable = "mut " if inner["is_mutable"] else ""
            return (
                f"{'*' if kind == 'raw_pointer' else '&'}{lifetime}{mutable}{spell(inner['type'])}"
            )
        if kind == "lifetime":
            return "'static" if inner == "'static" else ""
        shapes = {"tuple": "({})", "slice": "[{}]", "array": "[{}]", "impl_trait": "impl {}"}
        return shapes.get(kind, "dyn {}" if kind == "dyn_trait" else "{}").format(spell(inner))
    return " ".join(filter(None, (spell(node[key]) for key in sorted(node) if key != "id")))


def generics(node: Json) -> str:
    named = [it for it in node["params"] if "lifetime" not in it["kind"]]
    named = [it for it in named if not it["kind"].get("type", {}).get("is_synthetic")]
    text = spell([[it["name"], it["kind"]] for it in named] + node["where_predicates"])
    return f"<{text}>" if text else ""


def signature(function: Json) -> str:
    inputs = spell([kind for _, kind in function["sig"]["inputs"]])
    marks = "".join(f" {it}" for it in ("unsafe", "async") if function["header"][f"is_{it}"])
    output = spell(function["sig"]["output"]) or "()"
    return f"{generics(function['generics'])}({inputs}) -> {output}{marks}"


def mentions(node: Any) -> Iterator[Json]:
    """Each place within `node` that names a type or a trait."""
    if isinstance(node, dict) and {"path", "id", "args"} <= node.keys():
        yield node
    if isinstance(node, dict | list):
        for inner in node.values() if isinstance(node, dict) else node:
            yield from mentions(inner)


class Crate:
    """One library's items."""

    def __init__(self, document: Json, workspace: "Interface") -> None:
        self.root: int = document["root"]
        self.index: dict[str, Json] = document["index"]
        self.paths: dict[str, Json] = document["paths"]
        self.workspace = workspace
        self.mentions = list(mentions(self.index))

    def origin(self, number: int) -> Origin | None:
        """Where the item with this number is defined, if that is in the workspace."""
        path = self.paths.get(str(number), {"path": [""]})["path"]
        return tuple(path) if path[0] in self.workspace.crates else None

    def item(self, number: int | str) -> Json:
        return self.index[str(number)]

    def facts(self, path: str, item: Json) -> Iterator[str]:
        """What is promised of the item that `path` names."""
        [(kind, inner)] = item["inner"].items()
        is_open = "non_exhaustive" in str(item["attrs"])
        if kind == "module":
            yield f"mod {path}"
            yield from self.members(path, inner["items"])
        elif kind == "function":
            yield f"fn {path}{signature(inner)}"
            if inner["header"]["is_const"]:
                yield f"const fn {path}"
        elif kind in ("struct", "variant"):
            yield f"{kind} {path}{generics(inner['generics']) if kind == 'struct' else ''}"
            yield from self.fields(path, inner["kind"], is_open)
        elif kind == "enum":
            yield f"enum {path}{generics(inner['generics'])}"
            yield from self.members(path, inner["variants"])
            if not is_open:
                names = sorted(self.item(it)["name"] for it in inner["variants"])
                yield f"matchable {path} as {', '.join(names)}"
        elif kind == "trait":
            yield f"trait {path}{generics(inner['generics'])}: {spell(inner['bounds'])}"
            yield from self.members(path, inner["items"])
            required = sorted(it["name"] for it in map(self.item, inner["items"]) if is_bare(it))
            yield f"implementable {path} with {', '.join(required)}"
            if inner["is_dyn_compatible"]:
                yield f"dyn {path}"
        else:
            yield f"{kind} {path}: {spell(inner.get('type')) if isinstance(inner, dict) else ''}"
        if kind in ("struct", "enum"):
            yield from self.methods(path, inner["impls"])
        if kind in TYPES:
            self.workspace.types[path] = origin = self.origin(item["id"])
            for crate, block in self.workspace.implementations[origin]:
                yield from crate.implementation(path, block)

    def members(self, path: str, numbers: list[int]) -> Iterator[str]:
        for item in map(self.item, numbers):
            if "use" not in item["inner"]:
                yield from self.facts(f"{path}::{item['name']}", item)
                continue
            use = item["inner"]["use"]
            crate, found = self.find(use["id"])
            if found and use["is_glob"]:
                inner = next(iter(found["inner"].values()))
                yield from crate.members(path, inner.get("items", inner.get("variants")))
                continue
            is_crate = found and found["inner"].get("module", {}).get("is_crate")
            if is_crate or not found:
                yield f"use {path}::{use['name']}"
            if found and (not is_crate or self.workspace.enters_reexported_crates):
                yield from crate.facts(f"{path}::{use['name']}", found)

    def find(self, number: int | None) -> tuple["Crate", Json | None]:
        """The item with this number, if it is one of the workspace's."""
        if str(number) in self.index:
            return self, self.item(str(number))
        summary = self.paths.get(str(number), {"path": [""]})
        crate = self.workspace.crates.get(summary["path"][0])
        for other, it in crate.paths.items() if crate else ():
            same = (it["path"], it["kind"]) == (summary["path"], summary["kind"])
            if crate and same and other in crate.index:
                return crate, crate.item(other)
        return self, None

    def fields(self, path: str, shape: Json | str, is_open: bool) -> Iterator[str]:
        inner: Any = [] if isinstance(shape, str) else next(iter(shape.values()))
        numbers = inner if isinstance(inner, list) else inner["fields"]
        hidden = None in numbers or (isinstance(inner, dict) and inner["has_stripped_fields"])
        fields = [self.item(number) for number in numbers if number is not None]
        for field in fields:
            yield f"field {path}.{field['name']}: {spell(field['inner']['struct_field'])}"
        if not hidden and not is_open:
            yield f"buildable {path} from {', '.join(sorted(field['name'] for field in fields))}"

    def methods(self, path: str, numbers: list[int]) -> Iterator[str]:
        for block in (self.item(number)["inner"]["impl"] for number in numbers):
            if block["trait"] is None:
                yield from self.members(path, block["items"])

    def trait_implementations(self) -> Iterator[tuple[Origin, Json]]:
        """Each `impl Trait for` block, under every type of the workspace that it names.

        One that names no such type goes under its trait.
        """
        for item in self.index.values():
            block = item["inner"].get("impl")
            if not block or not block["trait"] or block["blanket_impl"] or block["is_negative"]:
                continue
            named = mentions([block["for"], block["trait"]["args"]])
            types = {origin for it in named if (origin := self.origin(it["id"]))}
            for origin in types or filter(None, [self.origin(block["trait"]["id"])]):
                yield origin, block

    def implementation(self, path: str, block: Json) -> Iterator[str]:
        if (trait := spell(block["trait"])) in UNSTABLE_TRAITS:
            return
        yield (line := f"impl {path}: {trait} for {spell(block['for'])}")
        if not block["is_synthetic"] and (bounds := generics(block["generics"])):
            yield f"{line} where {bounds}"
        for item in map(self.item, block["items"]):
            if "assoc_type" in item["inner"]:
                yield f"{line} with {item['name']} = {spell(item['inner']['assoc_type']['type'])}"


def is_bare(item: Json) -> bool:
    """Whether a trait's item has no default."""
    [(kind, inner)] = item["inner"].items()
    defaults = {"function": "has_body", "assoc_const": "value", "assoc_type": "type"}
    return not inner[defaults[kind]]


def rustdoc_json(root: Path, crates: Iterable[str]) -> Iterator[tuple[str, Json]]:
    # The JSON is unstable, and follows the pinned toolchain. Only rustdoc is told to allow it, so
    # nothing is compiled again.
    with tempfile.TemporaryDirectory() as folder:
        rustdoc = Path(folder, "rustdoc")
        flags = '-Z unstable-options --output-format json "$@"'
        rustdoc.write_text(f"#!/bin/sh\nRUSTC_BOOTSTRAP=1 exec rustdoc {flags}\n")
        rustdoc.chmod(0o755)
        cargo = os.environ.get("CARGO", "cargo")
        command = [cargo, "doc", "--quiet", "--no-deps", "--lib", "--workspace"]
        subprocess.run(command, cwd=root, env=os.environ | {"RUSTDOC": str(rustdoc)}, check=True)
    for name in crates:
        file = target(root) / "doc" / f"{name}.json"
        yield name, json.loads(file.read_text())
        file.unlink()


class Interface:
    """The libraries of the checkout at `root`."""

    def __init__(self, root: Path) -> None:
        names, self.features = [], set[str]()
        for library in sorted(root.glob("crates/*/src/lib.rs")):
            manifest = tomllib.loads((library.parents[1] / "Cargo.toml").read_text())
            if "crate-type" in manifest.get("lib", {}) or library.with_stem("main").exists():
                continue
            package = manifest["package"]["name"]
            names.append(package.replace("-", "_"))
            self.features |= {f"feature {package}/{it}" for it in manifest.get("features", {})}
        self.crates = {name: Crate(it, self) for name, it in rustdoc_json(root, names)}
        self.implementations: dict[Origin | None, list[tuple[Crate, Json]]] = defaultdict(list)
        for crate in self.crates.values():
            for origin, block in crate.trait_implementations():
                self.implementations[origin].append((crate, block))
        # The type that each public path leads to.
        self.types: dict[str, Origin | None] = {}
        self.enters_reexported_crates = False

    def record(self) -> set[str]:
        """What a release of this checkout promises. A crate is listed under its own name alone."""
        self.enters_reexported_crates = False
        self.name_types(self.lines())
        return self.lines()

    def offered(self, promised: Collection[str]) -> set[str]:
        """The facts that hold, with each type named as the release that promised these knew it."""
        self.enters_reexported_crates = True
        self.lines()
        self.name_types(promised)
        return self.lines()

    def lines(self) -> set[str]:
        roots = (crate.facts(name, crate.item(crate.root)) for name, crate in self.crates.items())
        return {EXACT_NAMES, *self.features} | {
            line.rstrip(" :") for root in roots for line in root
        }

    def name_types(self, promised: Collection[str]) -> None:
        """Names each type by its first promised path, or by that path's end if no other ends so.

        A type with no such path is marked, so that it cannot pass for a released one of its name.
        """
        declared = re.findall(rf"^(?:{'|'.join(TYPES)}) (\w+(?:::\w+)*)", "\n".join(promised), re.M)
        paths: dict[Origin | None, list[str]] = defaultdict(list)
        for path in sorted(declared):
            paths[self.types.get(path)].append(path)
        paths.pop(None, None)
        is_exact = EXACT_NAMES in promised
        endings = Counter(first.split("::")[-1] for first, *_ in paths.values())

        def name(origin: Origin, written: str) -> str:
            released = paths.get(origin, [f"unreleased::{origin[-1]}"])
            last_names = [path.split("::")[-1] for path in released]
            if not is_exact:
                return written if written in last_names else last_names[0]
            return last_names[0] if origin in paths and endings[last_names[0]] == 1 else released[0]

        for crate in self.crates.values():
            for mention in crate.mentions:
                if origin := crate.origin(mention["id"]):
                    mention["released_as"] = name(origin, mention["path"].split("::")[-1])
