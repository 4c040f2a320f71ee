import os
import signal

from playwright.sync_api import sync_playwright

from tests.ismn_files import stm, zipped
from tests.site.conftest import eventually


def test_a_job_outlives_its_worker_and_the_broker(site):
    headers = {"Authorization": f"Bearer {site.run('users', 'token', 'admin').stdout.strip()}"}
    file = {"name": "a.zip", "mimeType": "application/zip", "buffer": zipped(stm([0.2] * 500))}
    with sync_playwright() as playwright, site.database() as database:
        api = playwright.request.new_context(base_url=site.url, extra_http_headers=headers)
        api.post("/api/v1/projects/", data={"name": "Killed"})

        def job():
            return api.get("/api/v1/jobs/?project=killed").json()["results"][0]

        # A lock holds the import inside its transaction, where the worker then dies.
        with database.transaction():
            database.execute("LOCK networks_readingmonth")
            api.post("/api/v1/projects/killed/imports/", multipart={"files": file})
            eventually(lambda: job()["message"].endswith(".stm"))
            for name in ("worker", "broker"):
                os.killpg(site.service_pid(name), signal.SIGKILL)
        database.execute("UPDATE workspace_job SET heartbeat_at = now() - interval '1 hour'")

        eventually(lambda: job()["status"] == "done")
        assert job()["message"] == "500 new readings at 1 station."
        attempts = database.execute(
            "SELECT attempts FROM workspace_job WHERE id = %s", [job()["id"]]
        )
        assert attempts.fetchone() == (2,)
