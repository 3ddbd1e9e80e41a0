"""Simulated series say nothing about real ones, so no report pairs them unasked."""

from analytics.inputs.study import Study


def is_simulated(study: Study) -> bool:
    return any(one.simulated for one in study.members)
