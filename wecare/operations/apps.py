from django.apps import AppConfig
from django.db.models.signals import pre_delete


class OperationsConfig(AppConfig):
    name = "wecare.operations"

    def ready(self) -> None:
        from wecare.operations import chores, config, retention, tidying
        from wecare.operations.residents import erasure
        from wecare.runtime import jobs

        config.check()
        pre_delete.connect(erasure.refuse_removal, "homes.Resident")
        chores.register("retention", retention.sweep, every_s=60)
        chores.register("tidying", tidying.delete_expired, every_s=3600)
        chores.register(erasure.CHORE, erasure.carry_on, every_s=60)
        for queue in jobs.QUEUES:
            chores.register(chores.probe_name(queue), lambda: False, queue=queue)
        for job in chores.as_jobs():
            jobs.register(job)
