"""The dashboard. Start it with `panel serve app.py --address 127.0.0.1`."""

import sys

from subclust_views.page import create_page
from subclust_views.server.access import check_arguments

check_arguments(sys.orig_argv)
create_page(tune=True).servable(title="subclust")
