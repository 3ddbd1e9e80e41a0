from django.core.exceptions import ValidationError


class BadRows(ValidationError):
    """Faults in a list, as (position in the list, field, message), under the list's name.

    A form with a line for each row can put each fault beside its field. Anything else treats
    this as the ValidationError that it is.
    """

    SHOWN = 20

    def __init__(self, name: str, faults: list[tuple[int, str, str]]) -> None:
        messages = [message for _, _, message in faults[: self.SHOWN]]
        if len(faults) > self.SHOWN:
            messages.append(f"And {len(faults) - self.SHOWN:,} more.")
        super().__init__({name: list(messages)})
        self.name = name
        self.faults = faults
