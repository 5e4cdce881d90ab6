"""The studies' data in words. Every page, command and export takes its sentences from here."""

from sbdash.reporting.sentences.advice import Advice, advice, offers
from sbdash.reporting.sentences.errors import error_sentence, worded_errors
from sbdash.reporting.sentences.limits import limit_line
from sbdash.reporting.sentences.notes import left_out_note, sentence
from sbdash.reporting.sentences.reasons import reason
from sbdash.reporting.sentences.status import credit, verdict

__all__ = [
    "Advice",
    "advice",
    "credit",
    "error_sentence",
    "left_out_note",
    "limit_line",
    "offers",
    "reason",
    "sentence",
    "verdict",
    "worded_errors",
]
