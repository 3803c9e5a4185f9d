import os

import pytest


@pytest.fixture
def explore(serve, browser):
    """Opens a server's page. The test fails on any console message, error or request to anywhere else."""
    complaints, pages = [], []

    def open_(server):
        pages.append(page := browser.new_page(viewport={"width": 1280, "height": 720}))
        page.set_default_timeout(int(os.environ.get("DYNPLOT_PATIENCE_MS", 90_000)))
        own = f"http://127.0.0.1:{server.port}/"
        page.on("console", lambda message: complaints.append(message.text))
        page.on("pageerror", lambda error: complaints.append(str(error)))
        page.on(
            "request", lambda request: request.url.startswith((own, f"blob:{own}")) or complaints.append(request.url)
        )
        page.goto(server.address)
        page.locator("body:not([data-view=loading]) #busy:empty").wait_for(state="attached")
        return page

    yield open_
    for page in pages:
        page.close()
    assert complaints == []
