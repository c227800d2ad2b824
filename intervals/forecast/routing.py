"""The ways in which an automatic dispatcher can decide."""

from enum import StrEnum


class Routing(StrEnum):
    FIRST_COME = "first-come"
