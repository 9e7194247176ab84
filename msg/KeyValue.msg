# An option, or a setting that is newer than the message that carries it.
string key
string value
