import numpy as np
import pytest

from portfolios.domain.periods import Frequency
from portfolios.services.imports.plan import Target
from portfolios.services.imports.restating import join_prices
from portfolios.services.observations import stored_rows
from tests.portfolios.imports.making import codes, price_rows, prices, run, walk

TRUE = walk(60)


def join(stored, fresh):
    joined = join_prices(stored, fresh, Frequency.DAILY)
    return joined.rows, codes(joined.notes)


def at(count, **events):
    column = np.full(count, np.nan)
    for position, value in events.items():
        column[int(position[1:])] = value
    return column


@pytest.mark.parametrize("first", [20, 38, 39])
def test_a_later_dividend_restates_the_adjusted_closes(first):
    stored = price_rows(TRUE[:40], adjusted_close=TRUE[:40])
    fresh = price_rows(TRUE[first:], first, adjusted_close=TRUE[first:] * 0.98)
    rows, notes = join(stored, fresh)
    assert rows.adjusted_close == pytest.approx(TRUE * 0.98)
    assert (rows.value.tolist(), notes) == (TRUE.tolist(), ["rescaled"])


def test_a_later_split_restates_closes_and_distributions_despite_rounding():
    stored = price_rows(TRUE[:40].round(2), distribution=at(40, _5=1.2, _30=0.8))
    rows, notes = join(stored, price_rows((TRUE[20:] / 4).round(2), 20))
    assert rows.value == pytest.approx(TRUE / 4, rel=5e-4)
    assert rows.distribution[[5, 30]] == pytest.approx([0.3, 0.2], rel=5e-4)
    assert notes == ["rescaled", "extras_kept"]


def test_a_factor_of_a_hundred_is_pointed_out():
    assert "minor_unit" in join(price_rows(TRUE[:40]), price_rows(TRUE[20:] * 100, 20))[1]


def test_a_total_return_index_is_no_restatement_of_its_price_index(user):
    total = TRUE * 1.4 * 1.0001 ** np.arange(60)
    assert "rescaled" not in join(price_rows(TRUE[:40]), price_rows(total[10:], 10))[1]
    run(user, prices("Acme 50", price_rows(TRUE[:40]), price_only=True))
    [step] = run(user, prices("Acme 50", price_rows(total[10:], 10), "Total Returns Index"))
    assert step.creates


@pytest.mark.parametrize("seed", range(20))
def test_rounding_to_cents_does_not_hide_a_restatement(seed):
    true = walk(300, seed) / 4
    rows, _ = join(price_rows(true[:250].round(2)), price_rows((true[50:] * 0.99).round(2), 50))
    assert rows.value[:50] == pytest.approx(true[:50] * 0.99, rel=6e-4)


def test_an_older_download_restates_the_rows_after_it():
    rows, _ = join(price_rows(TRUE[20:] / 2, 20), price_rows(TRUE[:30]))
    assert rows.value == pytest.approx(TRUE)


@pytest.mark.parametrize("first", [20, 39])
def test_a_corrected_close_is_no_restatement(first):
    wrong = np.append(TRUE[:39], TRUE[39] * 1.01)
    fresh = price_rows(TRUE[first:], first, adjusted_close=TRUE[first:])
    rows, notes = join(price_rows(wrong, adjusted_close=wrong), fresh)
    assert (rows.value.tolist(), rows.adjusted_close.tolist()) == (TRUE.tolist(), TRUE.tolist())
    assert notes == []


def test_mending_a_change_of_unit_leaves_the_good_rows_alone():
    broken = np.append(TRUE[:20] / 100, TRUE[20:])
    rows, notes = join(price_rows(broken), price_rows(TRUE[:20]))
    assert (rows.value.tolist(), notes) == (TRUE.tolist(), [])


@pytest.mark.parametrize(
    ("factor", "notes"), [(1, []), (0.5, ["seam_jump"]), (1.25, ["seam_jump"])]
)
def test_without_overlap_a_jump_is_only_pointed_out(factor, notes):
    rows, said = join(price_rows(TRUE[:40]), price_rows(TRUE[40:] * factor, 40))
    assert (rows.value[:40].tolist(), said) == (TRUE[:40].tolist(), notes)


def test_without_overlap_a_new_basis_of_adjustment_is_pointed_out():
    fresh = price_rows(TRUE[40:], 40, adjusted_close=TRUE[40:] * 0.99)
    assert join(price_rows(TRUE[:40], adjusted_close=TRUE[:40]), fresh)[1] == ["seam_jump"]


def test_closes_alone_keep_what_else_is_stored():
    extras = {"adjusted_close": TRUE * 0.9, "distribution": at(60, _7=1), "split": at(60, _9=1.1)}
    stored = price_rows(TRUE, **extras)
    rows, notes = join(stored, price_rows(TRUE))
    assert (rows.pack(), notes) == (stored.pack(), ["extras_kept"])


def test_closes_that_include_the_dividends_do_not_get_them_again():
    stored = price_rows(TRUE, distribution=at(60, _40=3))
    rows, notes = join(stored, price_rows(np.append(TRUE[:40] * 0.97, TRUE[40:])))
    assert np.isnan(rows.distribution).all()
    assert notes == ["extras_lost"]


def test_replacing_says_what_is_lost(user):
    run(user, prices("Acme", price_rows(TRUE, distribution=at(60, _7=1))))
    [step] = run(user, prices("Acme", price_rows(TRUE)), targets=[Target(replace=True)])
    assert "extras_lost" in codes(step.notes)


def test_split_adjusted_closes_join_raw_ones_and_a_repeat_changes_nothing(user):
    raw = np.append(TRUE[:10] * 2, TRUE[10:40])
    run(user, prices("Acme", price_rows(raw, split=at(40, _10=2))))
    later = prices("Acme", price_rows(TRUE[30:] / 3, 30), split_adjusted=True)
    [step] = run(user, later)
    assert stored_rows(step.series).value == pytest.approx(TRUE / 3)
    step.series.refresh_from_db()
    assert step.series.split_adjusted
    assert not run(user, later)[0].change


def test_adding_bare_prices_to_a_total_return_is_pointed_out(user):
    run(user, prices("Acme", price_rows(TRUE[:40], adjusted_close=TRUE[:40])))
    [step] = run(user, prices("Acme", price_rows(TRUE[40:], 40), price_only=True))
    assert codes(step.notes) == ["dividends_missing"]
