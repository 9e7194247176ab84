cmake_minimum_required(VERSION 3.20)
project(drone_mothership_planner)

# Distributions are named in alphabetical order.
if("$ENV{ROS_DISTRO}" MATCHES "^[a-i]")
  message(FATAL_ERROR "${PROJECT_NAME} needs ROS 2 Jazzy or later, and this is $ENV{ROS_DISTRO}. "
    "The library and the command need no ROS: install them with pip.")
endif()

find_package(ament_cmake REQUIRED)
find_package(ament_cmake_python REQUIRED)
find_package(rosidl_default_generators REQUIRED)
find_package(action_msgs REQUIRED)
find_package(builtin_interfaces REQUIRED)
find_package(std_msgs REQUIRED)

file(GLOB interfaces CONFIGURE_DEPENDS RELATIVE "${PROJECT_SOURCE_DIR}"
  msg/*.msg srv/*.srv action/*.action)
rosidl_generate_interfaces(${PROJECT_NAME} ${interfaces}
  DEPENDENCIES action_msgs builtin_interfaces std_msgs)
# This exports NumPy's headers, which no one needs from us, and CMake refuses to export them from
# an environment inside the checkout.
if(TARGET ${PROJECT_NAME}__rosidl_generator_py)
  set_target_properties(${PROJECT_NAME}__rosidl_generator_py
    PROPERTIES INTERFACE_INCLUDE_DIRECTORIES "")
endif()

# rosidl has installed a Python package of our name. Our modules join it, and our __init__.py
# takes the place of its empty one.
ament_get_python_install_dir(python_dir)
set(package_dir "${python_dir}/${PROJECT_NAME}")
install(DIRECTORY ${PROJECT_NAME}/ DESTINATION "${package_dir}" PATTERN "__pycache__" EXCLUDE)
install(DIRECTORY examples DESTINATION "${package_dir}" PATTERN "__pycache__" EXCLUDE)
# An install skips a file whose target is as new as itself, as rosidl's may be.
install(CODE "
  set(init \"\$ENV{DESTDIR}\${CMAKE_INSTALL_PREFIX}/${package_dir}/__init__.py\")
  file(REMOVE \"\${init}\")
  configure_file(\"${PROJECT_SOURCE_DIR}/${PROJECT_NAME}/__init__.py\" \"\${init}\" COPYONLY)")

install(PROGRAMS scripts/planner scripts/mock_executor scripts/mothership
  scripts/mavlink_executor scripts/mavlink_rehearsal
  DESTINATION lib/${PROJECT_NAME})
install(DIRECTORY config examples launch DESTINATION share/${PROJECT_NAME}
  PATTERN "__pycache__" EXCLUDE)

include(scripts/programs.cmake)
pin_programs_interpreter()

if(BUILD_TESTING)
  find_package(ament_cmake_pytest REQUIRED)
  ament_add_pytest_test(pytest test TIMEOUT 1800 WORKING_DIRECTORY "${PROJECT_SOURCE_DIR}")
endif()

ament_export_dependencies(rosidl_default_runtime)
ament_package()
