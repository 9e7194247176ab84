string NO_FLY="no_fly"
string KEEP_IN="keep_in"

string id
Position[] polygon
string kind "no_fly"
float64 margin  # m that flights keep clear of its edge
KeyValue[] extras
