"""What a house takes from its surroundings: LONJA_HOME, the secrets kept there, and numbers from variables."""

import os
import secrets
import tempfile
from contextlib import suppress
from pathlib import Path


def find_home() -> Path:
    home = Path(os.environ.get("LONJA_HOME") or "~/.lonja").expanduser().resolve()
    try:
        private_folder(home)
        secret(home, "secret-key")
    except OSError as error:
        raise SystemExit(f"LONJA_HOME ({home}) cannot be used: {error.strerror}.") from error
    return home


def private_folder(path: Path) -> Path:
    path.mkdir(mode=0o700, parents=True, exist_ok=True)
    return path


def secret(home: Path, name: str) -> str:
    """A random value that is made on first use and that only this user can read."""
    path = home / name
    if not path.exists():
        with tempfile.NamedTemporaryFile("w", dir=home) as draft:
            draft.write(secrets.token_urlsafe(48))
            draft.flush()
            os.fsync(draft.fileno())
            # A link fails if the name is taken, so two first uses at once agree on one value.
            with suppress(FileExistsError):
                os.link(draft.name, path)
    return path.read_text().strip()


def whole_number(variable: str, default: int) -> int:
    text = os.environ.get(variable) or str(default)
    if not (text.isascii() and text.isdigit() and int(text)):
        raise SystemExit(f"{variable} must be a whole number above zero.")
    return int(text)
