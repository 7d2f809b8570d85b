"""An analysis that can be saved, reopened and exported."""

from .session import SESSION_NAME, Session, refuse_overwriting, with_contents

__all__ = ["SESSION_NAME", "Session", "refuse_overwriting", "with_contents"]
