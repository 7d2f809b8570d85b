"""The dashboard. Start it with `panel serve app.py --address 127.0.0.1`."""

from subclust_views.page import create_page
from subclust_views.server.process import tune_process

tune_process()
create_page().servable(title="subclust")
