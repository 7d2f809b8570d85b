"""HoloViews definitions, for the page and for `subclust_views.plot`. Import them on first use."""
