"""Each check can fail."""

import tempfile
from pathlib import Path

import pytest
import python_api
from circles import circle
from manual import failure, script_of
from programs import shape
from promises import broken
from rust_api import Interface


def test_a_circle_is_found_through_nested_imports_and_through_the_root():
    sources = {
        (): "pub use b::B;",
        ("a",): "use crate::{B, c::{self, X}};",
        ("b",): "fn f() { crate::a::g() } // crate::c",
        ("c",): "",
    }
    assert circle(sources, strict=False) is None
    assert set(circle(sources, strict=True)) == {"a", "b"}
    sources["c", "d"] = "use super::super::b;"
    assert set(circle(sources, strict=False)) == {"a", "b", "c"}


def test_a_failing_example_is_reported():
    page = "```sh\nx=1\n```\n```bash\nfalse\n```\n```sh\ntest $x = 1\n```\n"
    assert failure(script_of(page), Path("/bin")) is None
    assert "false" in failure(script_of(page.replace("bash", "sh")), Path("/bin"))


def test_a_key_may_be_added_and_may_not_go_or_change_its_type():
    promised = list(shape({"a": [{"b": "1"}], "c": None}, "json $"))
    assert broken(promised, set(shape({"a": [{"b": "2", "new": 1}], "c": 1}, "json $"))) == []
    after = set(shape({"a": [{"b": 1}]}, "json $"))
    assert broken(promised, after) == ["json $.a[].b: str", "json $.c"]


class Workspace:
    """Two crates, of which `a` depends on `low`."""

    def __init__(self, root: Path) -> None:
        self.root = root
        (root / "Cargo.toml").write_text('[workspace]\nresolver = "3"\nmembers = ["crates/*"]')
        for name, more in {"a": 'low.path = "../low"', "low": ""}.items():
            (root / f"crates/{name}/src").mkdir(parents=True)
            manifest = f'[package]\nname = "{name}"\nedition = "2024"\n[dependencies]\n{more}'
            (root / f"crates/{name}/Cargo.toml").write_text(manifest)

    def interface(self, a: str, low: str = "") -> Interface:
        (self.root / "crates/a/src/lib.rs").write_text(a)
        (self.root / "crates/low/src/lib.rs").write_text(low)
        return Interface(self.root)


@pytest.fixture
def workspace(tmp_path, monkeypatch):
    monkeypatch.setenv("CARGO_TARGET_DIR", str(tmp_path / "target"))
    return Workspace(tmp_path)


# A module that may move, and what stays behind in `a`.
PART = """
    pub struct S { pub x: u8 } pub enum E { A } #[non_exhaustive] pub enum O { B }
    pub trait T { fn t(&self); } impl T for u8 { fn t(&self) {} }
    pub fn f(_: u32) {} #[derive(Clone)] pub struct P(u8); #[derive(Debug)] pub struct D;
    pub struct Error; pub mod inner { pub struct Error; } pub fn g() -> Error { Error }
    impl Iterator for D { type Item = u16; fn next(&mut self) -> Option<Self::Item> { None } }
"""
REST = "pub struct Stays; impl From<part::S> for Stays { fn from(_: part::S) -> Self { Self } }"


def moves(part: str) -> list[tuple[str, str]]:
    """The sources of `a` and `low`, for each way in which `a::part` may move."""
    hidden = f"mod hidden {{ {part} }} pub use hidden::*;"
    return [
        (f"pub mod part {{ {hidden} }} {REST}", ""),
        (f"pub use low as part; {REST}", hidden),
        (f"pub mod part {{ pub use low::*; }} {REST}", hidden),
        (f"pub use low::renamed as part; {REST}", f"pub mod renamed {{ {part} }}"),
    ]


def test_rust_may_grow_and_move_to_another_module_or_crate(workspace):
    promised = sorted(workspace.interface(f"pub mod part {{ {PART} }} {REST}").record())
    grown = PART.replace("{ B }", "{ B, C }")
    grown = grown.replace("T { fn t(", "T { fn u() where Self: Sized {} fn t(")
    for sources in moves(grown):
        assert broken(promised, workspace.interface(*sources).offered(promised)) == []


def test_rust_may_not_break_wherever_it_has_moved(workspace):
    promised = sorted(workspace.interface(f"pub mod part {{ {PART} }} {REST}").record())
    breaks = [
        ("x: u8", "x: u8, pub y: u8", "buildable a::part::S"),
        ("{ A }", "{ A, C }", "matchable a::part::E"),
        ("T { fn t(", "T { fn u(&self); fn t(", "implementable a::part::T"),
        ("impl T for u8 { fn t(&self) {} }", "", "T for u8"),
        ("_: u32", "_: u64", "fn a::part::f"),
        ("-> Error { Error }", "-> inner::Error { inner::Error }", "fn a::part::g"),
        ("P(u8)", "P(std::rc::Rc<u8>)", "Send for P"),
        ("#[derive(Debug)]", "", "Debug for D"),
        ("Item = u16", "Item = u32", "with Item = u16"),
    ]
    part = PART
    for old, new, _ in breaks:
        part = part.replace(old, new)
    for sources in moves(part):
        missing = "\n".join(broken(promised, workspace.interface(*sources).offered(promised)))
        assert [fact for *_, fact in breaks if fact not in missing] == []


def test_python_may_grow_and_may_not_break(tmp_path):
    def interface(source):
        folder = Path(tempfile.mkdtemp(dir=tmp_path))
        (folder / "_native.pyi").write_text("")
        (folder / "__init__.py").write_text(source)
        return python_api.facts(folder)

    source = """from dataclasses import dataclass
__all__ = ["Landed", "pay"]
@dataclass
class Landed: height: int
def pay(amount: int, asset: str, *, id: str | None = None) -> Landed: ..."""
    promised = sorted(interface(source))
    grown = source.replace("height: int", "height: int; new: str").replace("*,", "*, a: int = 0,")
    assert broken(promised, interface(grown.replace("amount: int", "amount: int | str"))) == []
    for old, new in [
        ("height: int", "height: str"),
        ("amount: int, asset: str", "asset: str, amount: int"),
        ("*,", "*, a: int,"),
        ("id:", "name:"),
        ("str | None", "str"),
        ("= None", "= 'x'"),
        ("-> Landed", "-> int"),
        ('"Landed", ', ""),
    ]:
        assert broken(promised, interface(source.replace(old, new))), new
