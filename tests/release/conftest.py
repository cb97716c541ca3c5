import pytest

from tests.support.releases import RELEASES, checkout


@pytest.fixture(scope="session", params=RELEASES)
def release(request, tmp_path_factory):
    """The folder of a release's files."""
    return checkout(request.param, tmp_path_factory.mktemp("release"))
