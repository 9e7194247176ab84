"""The pip install: the core, with the examples inside it. CMakeLists.txt builds the ROS package."""

from setuptools import find_namespace_packages, find_packages, setup

PACKAGE = "drone_mothership_planner"
examples = ["", *(f".{name}" for name in find_namespace_packages("examples", exclude=["__*"]))]

setup(
    packages=[
        *find_packages(include=[PACKAGE, f"{PACKAGE}.*"]),
        *(f"{PACKAGE}.examples{name}" for name in examples),
    ],
    package_dir={PACKAGE: PACKAGE, f"{PACKAGE}.examples": "examples"},
    package_data={
        "": ["py.typed", "*.yaml", "*.csv", "*.geojson", "*.tif", "*.html", "*.css", "*.js"]
    },
)
