# Installs Python scripts so that they run in the environment that has our dependencies, from any
# terminal or service. That is the one which was last active during a build, or else CMake's Python.
function(install_python_programs)
  set(help "The interpreter of the installed programs")
  if(EXISTS "$ENV{VIRTUAL_ENV}/bin/python" AND NOT MOTHERSHIP_PYTHON)
    set(MOTHERSHIP_ENVIRONMENT_PYTHON "$ENV{VIRTUAL_ENV}/bin/python" CACHE INTERNAL "${help}")
  endif()
  if(MOTHERSHIP_PYTHON)
    set(python "${MOTHERSHIP_PYTHON}")
  elseif(MOTHERSHIP_ENVIRONMENT_PYTHON)
    set(python "${MOTHERSHIP_ENVIRONMENT_PYTHON}")
  else()
    find_package(Python3 REQUIRED COMPONENTS Interpreter)
    set(python "${Python3_EXECUTABLE}")
  endif()

  execute_process(COMMAND "${python}" -c "import clarabel, numba; from pydantic import ConfigDict, Tag"
    RESULT_VARIABLE failed OUTPUT_QUIET ERROR_QUIET)
  if(failed)
    message(WARNING "The nodes will run with ${python}, which lacks Clarabel, Numba or pydantic 2. "
      "Activate the environment from the README, and build with --cmake-force-configure.")
  endif()

  # The shell starts Python, since a `#!` line cannot hold a path that is long or has spaces.
  string(REPLACE "'" "'\"'\"'" quoted "${python}")
  foreach(script ${ARGN})
    get_filename_component(name "${script}" NAME)
    set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS "${script}")
    file(READ "${script}" text)
    string(REGEX REPLACE "^#![^\n]*\n" "" text "${text}")
    set(program "${CMAKE_CURRENT_BINARY_DIR}/programs/${name}")
    file(WRITE "${program}" "#!/bin/sh\n'''exec' '${quoted}' \"$0\" \"$@\"\n' '''\n${text}")
    # With --symlink-install, this very file is run.
    file(CHMOD "${program}" PERMISSIONS
      OWNER_READ OWNER_WRITE OWNER_EXECUTE GROUP_READ GROUP_EXECUTE WORLD_READ WORLD_EXECUTE)
    install(PROGRAMS "${program}" DESTINATION "lib/${PROJECT_NAME}")
  endforeach()
endfunction()
