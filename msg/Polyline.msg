Position[] points
