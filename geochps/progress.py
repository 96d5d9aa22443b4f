"""How long work tells a front what it is doing.

Messages go to a standard logger, so the library is silent until someone listens.
"""

import logging

logger = logging.getLogger("geochps.progress")


def stage(message: str) -> None:
    """Announce a new step of the work."""
    logger.info(message)


def update(message: str) -> None:
    """Report movement within a step. The next message supersedes this one."""
    logger.debug(message)
