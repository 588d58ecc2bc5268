"""Small files for the readers' tests."""

from pathlib import Path

import pytest

from tests.readers.samples import Write


@pytest.fixture
def write(tmp_path: Path) -> Write:
    """Save text as UTF-8, or bytes as they are, and return the path."""

    def save(content: str | bytes, name: str = "input") -> Path:
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return save
