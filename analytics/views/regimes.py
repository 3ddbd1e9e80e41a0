from analytics.views.overview import OverviewPage


class RegimesPage(OverviewPage):
    pass
