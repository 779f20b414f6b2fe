import os

import pytest

os.environ["MPLBACKEND"] = "agg"
pytest.register_assert_rewrite("problems", "programs")


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
