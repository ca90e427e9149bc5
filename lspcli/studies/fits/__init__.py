"""How well the data fix the parameters of a least-squares fit."""

from lspcli.studies.fits.profiles import profile_ends
from lspcli.studies.fits.residuals import Residuals
from lspcli.studies.fits.statistics import with_statistics

__all__ = ["Residuals", "profile_ends", "with_statistics"]
