from analytics.views.overview import OverviewPage


class CostsPage(OverviewPage):
    pass
