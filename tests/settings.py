"""The real settings, on a throwaway house. Whatever database or broker the environment names is left alone."""

import atexit
import os
import shutil
import tempfile

for _name in ("DATABASE_URL", "CELERY_BROKER_URL", "LONJA_URL"):
    os.environ.pop(_name, None)
os.environ["LONJA_HOME"] = tempfile.mkdtemp(prefix="lonja-test-")
atexit.register(shutil.rmtree, os.environ["LONJA_HOME"], ignore_errors=True)

from portal.settings import *  # noqa: E402, F403

PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
