name: voicecmd
build:
  cmake: zephyr
  kconfig: zephyr/Kconfig
samples:
  - sample
