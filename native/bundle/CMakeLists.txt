# A start for your own project; `voicecmd export` will not overwrite it.
# In another project, add_subdirectory() this folder or include() its voicecmd.cmake, and link to voicecmd_bundle.
cmake_minimum_required(VERSION 3.16)
project(voicecmd_bundle C)
include(voicecmd.cmake)

if(CMAKE_SOURCE_DIR STREQUAL PROJECT_SOURCE_DIR)
  add_executable(listen main.c)
  target_link_libraries(listen voicecmd_bundle)
endif()
