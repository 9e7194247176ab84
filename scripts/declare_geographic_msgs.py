"""Writes a package that declares the `geographic_msgs` we use, for a ROS that lacks them.

The fields are upstream's, so the types are the same on the wire; a test compares their hashes.
"""

import sys
from pathlib import Path

HEADER, UUID = "std_msgs/Header header", "unique_identifier_msgs/UUID"
MESSAGES = {
    "GeoPoint": ["float64 latitude", "float64 longitude", "float64 altitude"],
    "GeoPose": ["GeoPoint position", "geometry_msgs/Quaternion orientation"],
    "GeoPoseStamped": [HEADER, "GeoPose pose"],
    "GeoPath": [HEADER, "GeoPoseStamped[] poses"],
    "KeyValue": ["string key", "string value"],
    "BoundingBox": ["GeoPoint min_pt", "GeoPoint max_pt"],
    "WayPoint": [f"{UUID} id", "GeoPoint position", "KeyValue[] props"],
    "RouteSegment": [f"{UUID} id", f"{UUID} start", f"{UUID} end", "KeyValue[] props"],
    "RouteNetwork": [
        *(HEADER, f"{UUID} id", "BoundingBox bounds"),
        *("WayPoint[] points", "RouteSegment[] segments", "KeyValue[] props"),
    ],
}
DEPENDENCIES = ["geometry_msgs", "std_msgs", "unique_identifier_msgs"]

MANIFEST = f"""<?xml version="1.0"?>
<package format="3">
  <name>geographic_msgs</name>
  <version>1.0.0</version>
  <description>The geographic messages that drone_mothership_planner uses.</description>
  <maintainer email="maintainers@example.org">The drone_mothership_planner maintainers</maintainer>
  <license>Apache-2.0</license>
  <buildtool_depend>ament_cmake</buildtool_depend>
  <buildtool_depend>rosidl_default_generators</buildtool_depend>
  {"".join(f"<depend>{name}</depend>" for name in DEPENDENCIES)}
  <member_of_group>rosidl_interface_packages</member_of_group>
  <export><build_type>ament_cmake</build_type></export>
</package>
"""
BUILD = f"""cmake_minimum_required(VERSION 3.20)
project(geographic_msgs)
foreach(name ament_cmake rosidl_default_generators {" ".join(DEPENDENCIES)})
  find_package(${{name}} REQUIRED)
endforeach()
rosidl_generate_interfaces(geographic_msgs {" ".join(f"msg/{name}.msg" for name in MESSAGES)}
  DEPENDENCIES {" ".join(DEPENDENCIES)})
ament_package()
"""


def declare(folder: Path) -> None:
    files = {f"msg/{name}.msg": "\n".join(fields) + "\n" for name, fields in MESSAGES.items()}
    (folder / "msg").mkdir(parents=True, exist_ok=True)
    for name, text in {**files, "package.xml": MANIFEST, "CMakeLists.txt": BUILD}.items():
        if not (folder / name).exists() or (folder / name).read_text() != text:
            (folder / name).write_text(text)


if __name__ == "__main__":
    declare(Path(sys.argv[1]))
