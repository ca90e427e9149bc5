"""How well the data fix the parameters of a least-squares fit."""

from lspcli.studies.fits.profiles import profile_ends
from lspcli.studies.fits.residuals import Residuals
from lspcli.studies.fits.statistics import USUAL_CONFIDENCE, confidence_axes, with_statistics

__all__ = ["USUAL_CONFIDENCE", "Residuals", "confidence_axes", "profile_ends", "with_statistics"]
