import ast
from collections import Counter
from graphlib import TopologicalSorter

from needs import ROOT

LAYERS = (
    "core numerics linguistics text audio formats models shaping engines voice alignment synthesis "
    "training dropin service listening tools cli"
)
TREES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): ast.parse(
        path.read_text()
    )
    for path in (ROOT / "ttsprosody").glob("*/**/*.py")
}


def imports(module):
    """Also those inside functions."""
    for node in ast.walk(TREES[module]):
        if isinstance(node, ast.ImportFrom) and node.module.startswith("ttsprosody."):
            for alias in node.names:
                yield name if (name := f"{node.module}.{alias.name}") in TREES else node.module


def test_each_package_imports_only_from_those_above_it():
    def layer(module):
        return LAYERS.split().index(module.split(".")[1])

    assert [(a, b) for a in TREES for b in imports(a) if layer(b) > layer(a)] == []


def test_there_is_no_import_cycle():
    order = list(TopologicalSorter({module: set(imports(module)) for module in TREES}).static_order())
    assert set(order) == set(TREES)


def test_each_class_name_is_defined_once():
    names = Counter(n.name for tree in TREES.values() for n in tree.body if isinstance(n, ast.ClassDef))
    assert [name for name, count in names.items() if count > 1] == []
