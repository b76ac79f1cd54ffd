"""The fixture `runner` of the command line's tests."""
import pathlib
import runpy

runner = runpy.run_path(pathlib.Path(__file__).parents[1] / "runner" / "conftest.py")["runner"]
