"""The keys behind tokens: a ledger's own signing key, and the public keys that a server trusts."""

import os
import re
import tempfile
from pathlib import Path
from typing import Any

import jwt
from cryptography.exceptions import UnsupportedAlgorithm
from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.asymmetric import ec, ed25519, rsa

from airledger_core.errors import InvalidInputError, RefusedError

KEY_FILE = "token.key"
_PEM_BLOCK = re.compile(rb"-----BEGIN PUBLIC KEY-----.+?-----END PUBLIC KEY-----", re.DOTALL)


def _create(path: Path) -> None:
    pem = ed25519.Ed25519PrivateKey.generate().private_bytes(
        serialization.Encoding.PEM, serialization.PrivateFormat.PKCS8, serialization.NoEncryption()
    )
    path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
    handle, draft = tempfile.mkstemp(dir=path.parent)  # only its owner can read it
    try:
        with os.fdopen(handle, "wb") as file:
            file.write(pem)
            file.flush()
            os.fsync(file.fileno())
        # Neither replaces a file, so processes that start together end up with one key.
        (os.rename if os.name == "nt" else os.link)(draft, path)
    except FileExistsError:
        pass
    finally:
        Path(draft).unlink(missing_ok=True)


def signing_key(data_dir: Path) -> ed25519.Ed25519PrivateKey:
    """Returns a data folder's key, and makes it if there is none."""
    path = data_dir / KEY_FILE
    try:
        if not path.exists():
            _create(path)
        if os.name == "posix" and path.stat().st_mode & 0o007:
            raise RefusedError(
                "KEY_NOT_PRIVATE", f"Anyone on this machine can use the key {path}. Run chmod 600 on it."
            )
        key = serialization.load_pem_private_key(path.read_bytes(), None)
    except OSError as failure:
        raise RefusedError("BAD_DATA_DIR", f"Cannot keep the token key at {path}: {failure.strerror}.") from None
    except (ValueError, TypeError, UnsupportedAlgorithm):
        key = None
    if not isinstance(key, ed25519.Ed25519PrivateKey):
        message = f"{path} is not airledger's token key. Delete it to get a new one; earlier tokens then stop working."
        raise RefusedError("BAD_KEY", message)
    return key


def public_pem(data_dir: Path) -> str:
    public = signing_key(data_dir).public_key()
    return public.public_bytes(serialization.Encoding.PEM, serialization.PublicFormat.SubjectPublicKeyInfo).decode()


def algorithm_of(key: object) -> str | None:
    """Returns the one algorithm that a key may verify. A token's own header has no say."""
    if isinstance(key, ed25519.Ed25519PublicKey):
        return "EdDSA"
    if isinstance(key, ec.EllipticCurvePublicKey) and isinstance(key.curve, ec.SECP256R1):
        return "ES256"
    return "RS256" if isinstance(key, rsa.RSAPublicKey) and key.key_size >= 2048 else None


def public_keys(path: Path) -> list[Any]:
    """Reads a file of PEM public keys, or a JSON Web Key Set."""
    try:
        data = path.read_bytes()
        if data.lstrip().startswith(b"{"):
            keys = [key.key for key in jwt.PyJWKSet.from_json(data.decode()).keys if key.public_key_use != "enc"]
        else:
            keys = [serialization.load_pem_public_key(block) for block in _PEM_BLOCK.findall(data)]
    except OSError as failure:
        raise InvalidInputError("BAD_SETTING", f"Cannot read the token keys in {path}: {failure.strerror}.") from None
    except (ValueError, UnsupportedAlgorithm, jwt.PyJWTError):
        keys = []
    if not keys or not all(map(algorithm_of, keys)):
        message = f"{path} must hold public keys, as PEM or a JSON Web Key Set: Ed25519, P-256, or RSA of 2048 bits up."
        raise InvalidInputError("BAD_SETTING", message)
    return keys
