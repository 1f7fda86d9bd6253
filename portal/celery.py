"""The Celery application: `celery -A portal worker`, `celery -A portal beat`."""

import os

from celery import Celery

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "portal.settings")

app = Celery("lonja")
app.config_from_object("django.conf:settings", namespace="CELERY")
app.set_default()  # Otherwise only the thread that imported this would send through it.
