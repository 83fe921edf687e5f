from tests.runner.fixtures import start, toy_model  # noqa: F401
