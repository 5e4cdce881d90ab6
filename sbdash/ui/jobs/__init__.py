"""Background jobs: on threads in this process, or on Celery workers where Redis is set."""

from sbdash.ui.jobs.callbacks import background_job, queue_of
from sbdash.ui.jobs.work import Progress

__all__ = ["Progress", "background_job", "queue_of"]
