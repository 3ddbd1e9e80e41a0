from analytics.views.overview import OverviewPage


class WhatIfPage(OverviewPage):
    pass
