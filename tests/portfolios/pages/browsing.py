"""Filling in a page's form as a browser without JavaScript would."""

from html import unescape
from html.parser import HTMLParser

from django.utils.html import strip_tags


class _Controls(HTMLParser):
    def __init__(self):
        super().__init__()
        self.values, self.names = {}, set()
        self.select, self.inert = None, False

    def handle_starttag(self, tag, attrs):
        attrs = dict(attrs)
        self.inert |= tag == "template"
        name = attrs.get("name")
        if self.inert:
            return
        if tag in ("input", "select", "button") and name:
            self.names.add(name)
        if tag == "select":
            self.select = name
        elif tag == "option" and self.select:
            if "selected" in attrs or self.select not in self.values:
                self.values[self.select] = attrs["value"]
        elif tag == "input" and name:
            if attrs.get("type") != "checkbox":
                self.values[name] = attrs.get("value", "")
            elif "checked" in attrs:
                self.values[name] = attrs.get("value", "on")

    def handle_endtag(self, tag):
        self.inert &= tag != "template"
        if tag == "select":
            self.select = None


def _controls(response):
    assert response.status_code == 200
    controls = _Controls()
    controls.feed(response.text)
    return controls


def values(response):
    return _controls(response).values


def submit(page, typed=None):
    """Post what the page holds, with `typed` typed over it."""
    controls, typed = _controls(page), typed or {}
    assert set(typed) <= controls.names, f"the page has no {set(typed) - controls.names}"
    return page.client.post(page.wsgi_request.get_full_path(), controls.values | typed)


def text(response):
    return " ".join(unescape(strip_tags(response.text)).split())


def error_beside(response, name):
    """The text of the error list that belongs to a field."""
    _, found, rest = response.text.partition(f'id="id_{name}_error">')
    assert found, f"no error beside {name}"
    return unescape(strip_tags(rest.partition("</ul>")[0]))
