# Defines the target vertigl::vertigl.

if(NOT TARGET vertigl::vertigl)
  # /lib may be a link to /usr/lib.
  get_filename_component(_vertigl_prefix "${CMAKE_CURRENT_LIST_DIR}" REALPATH)
  get_filename_component(_vertigl_prefix "${_vertigl_prefix}/../../.." ABSOLUTE)
  add_library(vertigl::vertigl SHARED IMPORTED)
  set_target_properties(vertigl::vertigl PROPERTIES
    IMPORTED_LOCATION "${_vertigl_prefix}/lib/vertigl/libGL.so.1"
    IMPORTED_SONAME libGL.so.1
    INTERFACE_INCLUDE_DIRECTORIES "${_vertigl_prefix}/include"
    # CMake drops its own rpath on install, and the program would then get the system's libGL.so.1.
    INTERFACE_LINK_OPTIONS "LINKER:-rpath,${_vertigl_prefix}/lib/vertigl")
  unset(_vertigl_prefix)
endif()
