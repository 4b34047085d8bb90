"""pyproject.toml has the metadata; cffi's hook can only be named here."""

from setuptools import setup

setup(cffi_modules=["native/bindings/build.py:builder"])
