"""The HTML page: Bokeh draws the map and the charts, and a short script moves the vehicles."""
