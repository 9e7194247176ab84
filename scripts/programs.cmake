# Makes the installed Python programs run in the environment that has our dependencies, from any
# terminal or service. That is the one which was last active during a build, or else CMake's Python.
function(pin_programs_interpreter)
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
  # An install may skip a program that it takes to be up to date, so that is rewritten as well.
  install(CODE "set(folder lib/${PROJECT_NAME})\nset(python [==[${quoted}]==])")
  install(CODE [==[
    file(GLOB programs "$ENV{DESTDIR}${CMAKE_INSTALL_PREFIX}/${folder}/*")
    foreach(program ${programs})
      file(READ "${program}" text)
      if(text MATCHES "^#!(/usr/bin/env python3|/bin/sh\n[^\n]*\n' ''')\n(.*)")
        # With --symlink-install it is a link to the source, which must stay as it is.
        file(REMOVE "${program}")
        file(WRITE "${program}" "#!/bin/sh\n'''exec' '${python}' \"$0\" \"$@\"\n' '''\n${CMAKE_MATCH_2}")
        file(CHMOD "${program}" PERMISSIONS
          OWNER_READ OWNER_WRITE OWNER_EXECUTE GROUP_READ GROUP_EXECUTE WORLD_READ WORLD_EXECUTE)
      endif()
    endforeach()
  ]==])
endfunction()
