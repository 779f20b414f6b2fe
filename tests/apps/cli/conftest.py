import pytest

pytest.register_assert_rewrite("driver", "everyday")


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(params=[1, 3], ids=["n1", "n3"])
def ranks(request):
    return request.param
