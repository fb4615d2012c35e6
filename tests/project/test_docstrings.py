"""Every class, and every function that is used outside its own module, says what it is for."""

import ast
from functools import cache
from importlib.util import resolve_name
from pathlib import Path

import narmaxc

PACKAGE = Path(narmaxc.__file__).parent


@cache
def sources():
    """Each module's syntax tree and package, by the module's name."""
    found = {}
    for path in sorted(PACKAGE.rglob("*.py")):
        parts = path.relative_to(PACKAGE.parent).with_suffix("").parts
        name = ".".join(parts).removesuffix(".__init__")
        found[name] = ast.parse(path.read_text("utf-8")), ".".join(parts[:-1])
    return found


def names_taken(tree, package):
    """The full name of all that a module imports, or reaches as `module.name`."""
    imported = {}
    for node in ast.walk(tree):
        if isinstance(node, ast.ImportFrom):
            module = resolve_name("." * node.level + (node.module or ""), package)
            imported |= {alias.asname or alias.name: f"{module}.{alias.name}" for alias in node.names}
    taken = set(imported.values())
    for node in ast.walk(tree):
        if isinstance(node, ast.Attribute) and isinstance(node.value, ast.Name) and node.value.id in imported:
            taken.add(f"{imported[node.value.id]}.{node.attr}")
    return taken


def test_every_class_has_a_docstring():
    missing = [
        f"{module}.{node.name}"
        for module, (tree, _) in sources().items()
        for node in ast.walk(tree)
        if isinstance(node, ast.ClassDef) and not ast.get_docstring(node)
    ]
    assert not missing, "\n".join(missing)


def test_every_function_that_is_public_or_that_another_module_uses_has_a_docstring():
    modules = sources()
    taken = {name for tree, package in modules.values() for name in names_taken(tree, package)}
    assert {"narmaxc._driver.lowering.lowered", "narmaxc._base.log.stage"} <= taken
    missing = []
    for module, (tree, _) in modules.items():
        for node in tree.body:
            if not isinstance(node, ast.FunctionDef) or ast.get_docstring(node):
                continue
            is_overload = any(ast.unparse(decorator) == "overload" for decorator in node.decorator_list)
            is_shared = not node.name.startswith("_") or f"{module}.{node.name}" in taken
            if is_shared and not is_overload:
                missing.append(f"{module}.{node.name}")
    assert not missing, "\n".join(missing)
