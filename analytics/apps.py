from django.apps import AppConfig


class AnalyticsConfig(AppConfig):
    name = "analytics"

    def ready(self) -> None:
        from analytics.blending import remake_blends
        from portfolios.models.changes import series_changed

        series_changed.connect(remake_blends)
