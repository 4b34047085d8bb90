# `voicecmd export` replaces this folder. As a Zephyr library, the core gets the board's CPU flags.
if(CONFIG_VOICECMD)
  include("${CMAKE_CURRENT_LIST_DIR}/../lib/voicecmd.cmake")
  zephyr_include_directories(../lib)
  zephyr_library_named(voicecmd)
  zephyr_library_sources(${VOICECMD_SOURCES})
  # At Zephyr's default of -Os the core is slower. A file's own options come last, so they win.
  set_source_files_properties(${VOICECMD_SOURCES} PROPERTIES COMPILE_OPTIONS -O2)
endif()
