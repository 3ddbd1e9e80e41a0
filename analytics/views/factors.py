from analytics.views.overview import OverviewPage


class FactorsPage(OverviewPage):
    pass
