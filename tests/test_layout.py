import ast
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


def undocumented(node, name):
    """The public definitions at or under `node` that have no docstring. A property may go without."""
    decorators = [ast.unparse(decorator) for decorator in getattr(node, "decorator_list", [])]
    if not ast.get_docstring(node) and not any(
        d.endswith(("property", "_cached", "overload")) for d in decorators
    ):
        yield name
    for child in node.body if isinstance(node, ast.Module | ast.ClassDef) else []:
        is_definition = isinstance(child, ast.ClassDef | ast.FunctionDef | ast.AsyncFunctionDef)
        if is_definition and not child.name.startswith("_"):
            yield from undocumented(child, f"{name}.{child.name}")


def test_every_public_module_class_and_function_has_a_docstring():
    assert [name for module, tree in TREES.items() for name in undocumented(tree, module)] == []
