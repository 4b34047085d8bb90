"""pyproject.toml has the metadata; cffi's hook can only be named here."""

from setuptools import find_packages, setup

setup(
    packages=[*find_packages(include=["voicecmd*"]), "voicecmd.models", "voicecmd.native"],
    cffi_modules=["native/bindings/build.py:builder"],
)
