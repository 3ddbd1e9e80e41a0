from playwright.sync_api import expect


def test_the_schema_browser_works_offline(page):
    # It draws only the operations that are in view.
    page.set_viewport_size({"width": 1280, "height": 2000})
    page.goto("/api/docs/")
    page.get_by_text("Replace all prices").first.click()
    expect(page.get_by_text("adjusted_close").first).to_be_visible(timeout=30_000)
