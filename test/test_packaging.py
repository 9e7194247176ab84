"""The manifests name all that the code imports, and the wheel has all of its files."""

import ast
import re
import sys
from xml.etree import ElementTree

import drone_mothership_planner as package
from support import EXAMPLES, ROOT, imports_of

MANIFEST = ElementTree.parse(ROOT / "package.xml").getroot()
SOURCE = ROOT / package.__name__
WITHOUT_ROSDEP_KEY = {"clarabel", "contourpy", "mavsdk", "pyscipopt"}


def libraries_of(*folders):
    files = (file for folder in folders for file in folder.rglob("*.py"))
    names = {name.partition(".")[0] for file in files for name in imports_of(file)}
    return names - sys.stdlib_module_names - {package.__name__}


def declared(*tags):
    keys = (own.text for own in MANIFEST if own.tag in tags)
    return {re.sub("^python3-|-pip$", "", key).replace("-", "_") for key in keys}


def test_the_two_manifests_give_one_version():
    assert MANIFEST.findtext("version") == package.__version__


def test_package_xml_names_what_the_code_and_the_tests_import():
    running = declared("depend", "exec_depend") | WITHOUT_ROSDEP_KEY
    assert libraries_of(SOURCE, EXAMPLES, ROOT / "launch") - running == set()
    ours = {"benchmarks", "release", "support"}
    assert libraries_of(ROOT / "test") - running - declared("test_depend") - ours == set()


def test_pyproject_names_what_the_code_imports_beyond_ros():
    required = re.findall(r'"([\w-]+)>=', (ROOT / "pyproject.toml").read_text())
    from_pip = {name.replace("-", "_").replace("pyyaml", "yaml") for name in required}
    from_ros = {own.text for own in MANIFEST if own.tag in ("depend", "exec_depend")}
    assert libraries_of(SOURCE) - from_pip - from_ros == set()


def test_the_wheel_has_a_pattern_for_each_kind_of_file():
    (data,) = (
        node.value
        for node in ast.walk(ast.parse((ROOT / "setup.py").read_text()))
        if isinstance(node, ast.keyword) and node.arg == "package_data"
    )
    patterns = ["*.py", "*.pyc", ".*", *ast.literal_eval(data)[""]]
    files = [own for own in (*SOURCE.rglob("*"), *EXAMPLES.rglob("*")) if own.is_file()]
    assert [own for own in files if not any(map(own.match, patterns))] == []
    folders = {own.parent for own in SOURCE.rglob("*.py")}
    assert [own for own in folders if not (own / "__init__.py").exists()] == []
