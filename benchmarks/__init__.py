"""The benchmarks, in one package for each question.

Each module is a command, such as ``python -m benchmarks.difficulty.accuracy``, unless
its name begins with an underscore or it lies in `harness`.
"""
