"""Whether a run folder is as it was written, and calculates the same again."""

from specrun.views.verify.folder import Verification, verify

__all__ = ["Verification", "verify"]
