"""Calendar names and schedules into days."""

from specrun.calendars.calendar import Calendar
from specrun.calendars.exchanges import Dates, calendar_names, is_calendar, known_years, open_days
from specrun.calendars.schedules import Schedule

__all__ = [
    "Calendar",
    "Dates",
    "Schedule",
    "calendar_names",
    "is_calendar",
    "known_years",
    "open_days",
]
