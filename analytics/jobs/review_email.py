"""Tell those who asked for it what their dashboard lists under "Needs attention", once."""

import logging

from django.conf import settings
from django.core.mail import send_mail
from django.template.loader import render_to_string

from analytics.reports.dashboard import findings_for
from analytics.reports.review import Finding
from portfolios.domain.display import counted
from portfolios.models import User
from portfolios.services.jobs import Report

log = logging.getLogger(__name__)


def send_review_emails(report: Report) -> tuple[int, int]:
    """How many were sent, and how many failed. Those are tried again on the next run."""
    readers = list(User.objects.filter(review_email=True, is_active=True).exclude(email=""))
    sent = failed = 0
    for done, user in enumerate(readers):
        report(done / len(readers), "Reviewing portfolios")
        try:
            sent += _send_news(user)
        except Exception:  # one bad address must not silence everyone after it
            log.exception("The review email to user %s failed", user.pk)
            failed += 1
    return sent, failed


def _send_news(user: User) -> bool:
    findings = {_identity(finding): finding for finding in findings_for(user)}
    told = set(user.review_email_sent.get("findings", ()))
    news = [finding for identity, finding in findings.items() if identity not in told]
    if news:
        context = {"news": news, "older": len(findings) - len(news), "site": settings.SITE_URL}
        send_mail(
            f"{settings.ACCOUNT_EMAIL_SUBJECT_PREFIX}{counted(len(news), 'thing')} to review",
            render_to_string("analytics/review_email.txt", context),
            None,
            [user.email],
        )
    # What has cleared is forgotten, so that it is news if it comes back.
    if findings.keys() != told:
        User.objects.filter(pk=user.pk).update(review_email_sent={"findings": sorted(findings)})
    return bool(news)


def _identity(finding: Finding) -> str:
    """The figures move with every new month. Only a change of direction makes it news again."""
    if finding.value is None or finding.reference is None:
        detail = finding.after_name
    else:
        detail = "above" if finding.value > finding.reference else "below"
    return f"{finding.code}:{finding.portfolio or finding.url}:{detail}"
