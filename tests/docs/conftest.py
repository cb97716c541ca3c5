import pytest

from conq_sql.demo_files import write_demo


@pytest.fixture(scope="session")
def demo_files(tmp_path_factory):
    return [file.path for file in write_demo(tmp_path_factory.mktemp("demo"))]
