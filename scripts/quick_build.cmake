# For `make setup` only. The C++ type supports spend their time parsing the same headers for each
# message, so each is compiled as one file or, where that clashes, with precompiled headers.
function(share_headers)
  set(prefix ${PROJECT_NAME}__rosidl_typesupport)
  foreach(support c cpp fastrtps_c fastrtps_cpp)
    if(TARGET ${prefix}_${support})
      set_target_properties(${prefix}_${support} PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
    endif()
  endforeach()
  if(TARGET ${prefix}_introspection_cpp)
    target_precompile_headers(${prefix}_introspection_cpp
      PRIVATE <algorithm> <array> <memory> <stdexcept> <string> <vector>)
  endif()
endfunction()
cmake_language(DEFER CALL share_headers)
