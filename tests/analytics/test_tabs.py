import re
from html import unescape

import pytest

from tests.analytics.conftest import INDEX
from tests.factories import make_series, random_returns


def links(reply):
    nav = re.search(r'<nav class="sections".*?</nav>', reply.text, re.DOTALL)[0]
    return [unescape(address) for address in re.findall(r'href="(.*?)"', nav)]


@pytest.mark.parametrize("noun", ["fund", "portfolio"])
def test_every_page_is_two_clicks_away_with_its_options(pages, request, noun):
    home = f"/{noun}s/{request.getfixturevalue(noun).pk}/"
    first = links(pages.get(home, {"period": "5y"}))
    assert first[0] == f"{home}?period=5y"
    reached = {address for tab in first for address in links(pages.get(tab))}
    for name in ("style", "factors", "regimes", "persistence", "costs", "fit"):
        assert f"{home}{name}/?period=5y" in reached
    assert not any("/value/" in address or "/transactions/" in address for address in reached)


def test_alpha_is_colored_only_if_the_verdict_backs_it(pages, user, index, bills):
    noise = random_returns(72, seed=5, mean=0, spread=0.01)
    lucky, skilled = (
        make_series(
            user, name, INDEX + noise - noise.mean() + lead, benchmark=index, risk_free=bills
        )
        for name, lead in (("Lucky", 0.0005), ("Skilled", 0.02))
    )
    plain = 'Trailing periods table"><table class="tight plain">'
    assert plain in pages.get(f"/funds/{lucky.pk}/").text
    assert plain not in pages.get(f"/funds/{skilled.pk}/").text
    text = pages.get("/funds/compare/", {"funds": [lucky.pk, skilled.pk]}).text
    assert re.findall(r'<td class="num( plain)?"><span class="gain"', text) == [" plain", ""]
