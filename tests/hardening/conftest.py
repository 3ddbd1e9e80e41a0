from tests.access.conftest import no_fetching, world
from tests.browser.conftest import browser, page, signed_in_page

__all__ = ["browser", "no_fetching", "page", "signed_in_page", "world"]
