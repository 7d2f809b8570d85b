"""The page's inputs and text, as plain browser elements.

Panel's text panes lay every plot out again whenever they change, and its Material widgets take
seconds to load. These do neither, which is most of what lets the plots keep up with a slider.
"""

from .elements import Button, Field, Html, Menu, Picks, Player, Range, Select, Widget

__all__ = ["Button", "Field", "Html", "Menu", "Picks", "Player", "Range", "Select", "Widget"]
