"""The real settings, on a throwaway house. No database, broker or mail server of the environment is used."""

import atexit
import os
import shutil
import tempfile

for _name in [name for name in os.environ if name.startswith(("DATABASE_URL", "CELERY_BROKER_URL", "LONJA_"))]:
    del os.environ[_name]
os.environ["LONJA_HOME"] = tempfile.mkdtemp(prefix="lonja-test-")
atexit.register(shutil.rmtree, os.environ["LONJA_HOME"], ignore_errors=True)

from portal.settings import *  # noqa: E402, F403

PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
