# A point in WGS84 or in local metres. One mission uses one kind.
uint8 AUTO=0  # WGS84 if lat or lon is not 0, otherwise LOCAL
uint8 LOCAL=1
uint8 WGS84=2

uint8 kind
float64 lat  # degrees
float64 lon  # degrees
float64 x  # m east
float64 y  # m north
