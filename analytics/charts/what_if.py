from django.utils.text import Truncator

from analytics.charts import marks
from analytics.charts.marks import ACCENT, EDGE, Chart, Mark, axis
from analytics.reports.what_if import Reweighting

MOST_FUNDS = 12
LONGEST_LABEL = 22


def weights_chart(holdings: list[Reweighting]) -> Chart:
    """The funds that change most, in the order of the table."""
    most = sorted(holdings, key=lambda one: -abs(one.trade_weight))[:MOST_FUNDS]
    shown = [one for one in holdings if one in most]
    # Placed by number, as two funds can have one name.
    places = list(range(len(shown)))

    def bars(name: str, weights: list[float], color: str) -> Mark:
        return {
            "type": "bar",
            "orientation": "h",
            "name": name,
            "x": marks.listed(weights),
            "y": places,
            "hovertext": [marks.plain_text(one.name) for one in shown],
            "marker": {"color": color},
            "hovertemplate": f"%{{hovertext}}<br>{name}: %{{x:.1%}}<extra></extra>",
        }

    labels = [marks.plain_text(Truncator(one.name).chars(LONGEST_LABEL)) for one in shown]
    return marks.chart(
        [
            bars("Current", [one.current_weight for one in shown], EDGE),
            bars("Proposed", [one.proposed_weight for one in shown], ACCENT),
        ],
        xaxis=axis(form=".0%"),
        yaxis=axis(tickvals=places, ticktext=labels, autorange="reversed", zeroline=False),
    )
