# ESP-IDF 5.3 gave each driver a component of its own.
if("${IDF_VERSION_MAJOR}.${IDF_VERSION_MINOR}" VERSION_LESS 5.3)
  set(gpio_driver driver)
else()
  set(gpio_driver esp_driver_gpio)
endif()
idf_component_register(SRCS main.c PRIV_REQUIRES voicecmd ${gpio_driver})
