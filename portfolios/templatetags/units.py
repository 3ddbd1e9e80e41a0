from django import template

from portfolios.models.transaction_text import exact_text

register = template.Library()
register.filter("exact", exact_text)
