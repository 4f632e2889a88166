from runpy import run_module

run_module("selbench", run_name="__main__")
