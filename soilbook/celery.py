import os

from celery import Celery

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "soilbook.settings")

app = Celery("soilbook")
app.config_from_object("django.conf:settings", namespace="CELERY")
app.autodiscover_tasks()
# The web server's other threads would otherwise send tasks to Celery's unconfigured fallback.
app.set_default()
