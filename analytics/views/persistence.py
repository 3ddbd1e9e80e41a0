from analytics.views.overview import OverviewPage


class PersistencePage(OverviewPage):
    pass
