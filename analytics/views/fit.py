from analytics.views.overview import OverviewPage


class FitPage(OverviewPage):
    pass
