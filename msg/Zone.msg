string NO_FLY="no_fly"
string KEEP_IN="keep_in"

string id
Position[] polygon
string kind "no_fly"
KeyValue[] extras
