# `voicecmd export` replaces this folder.
include("${CMAKE_CURRENT_LIST_DIR}/voicecmd.cmake")

# ESP-IDF 5.3 gave each driver a component of its own.
if("${IDF_VERSION_MAJOR}.${IDF_VERSION_MINOR}" VERSION_LESS 5.3)
  set(i2s_driver driver)
else()
  set(i2s_driver esp_driver_i2s)
endif()
idf_component_register(SRCS ${VOICECMD_SOURCES} INCLUDE_DIRS . PRIV_REQUIRES ${i2s_driver})

# Unoptimized, the core is too slow, so this holds in a debug build too.
target_compile_options(${COMPONENT_LIB} PRIVATE -O2)
